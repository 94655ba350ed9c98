#include "look.h"

Curves curves_allocate(int most, const Host *host) {
  return (Curves){.key = host->allocate((size_t)most, sizeof(CurveKey)),
                  .curve = host->allocate((size_t)most, sizeof(Curve)),
                  .most = most};
}

const Outlook *planned_outlook(const LookPlan *plan, const Look *look) {
  const Brownian *table = &plan->table;
  const bool is_planned =
      look_is_last(plan, look) ||
      (look->next > 0 && table->motion.size[look->next - 1] == look->size);
  return is_planned ? &table->outlook[look->next - 1] : NULL;
}

const Curve *look_curve(const LookPlan *plan, const Look *look,
                        Curves *curves) {
  const Brownian *table = &plan->table;
  if (planned_outlook(plan, look)) {
    return &planned_outlook(plan, look)->curve;
  }
  for (int i = 0; i < curves->count; i++) {
    const CurveKey key = curves->key[i];
    if (key.size == look->size && key.next == look->next &&
        key.table == table) {
      return &curves->curve[i];
    }
  }
  curves->count += curves->count < curves->most;
  Outlook outlook;
  brownian_outlook(table, look->size, look->next, &outlook);
  curves->key[curves->count - 1] = (CurveKey){table, look->size, look->next};
  curves->curve[curves->count - 1] = outlook.curve;
  return &curves->curve[curves->count - 1];
}

double futile_allowance(const LookPlan *plan, const Look *look,
                        const Curve *curve) {
  if (look_is_last(plan, look)) {
    return 1;
  }
  return curve->stops[BAD]
             ? larger(brownian_read(curve->good, curve->futility), 1e-300)
             : 0;
}

Slide look_slide(const LookPlan *plan, const Look *look, Step step,
                 Curves *curves) {
  return slide_make(look_curve(plan, look, curves),
                    plan->table.motion.binding || look_is_last(plan, look),
                    step.changes, step.unit);
}
