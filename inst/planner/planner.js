// What the planner does in the browser: arrow keys, the scenario editor, and
// the words beside each field.
(function () {
  "use strict";

  // The up and down arrows move a number by its field's step.
  $(document).on("keydown", "input[data-step]", function (event) {
    const sign = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    const text = this.value.replace(/,(?=\d{3}\b)/g, "").trim();
    if (!sign || text === "" || !Number.isFinite(Number(text))) return;
    event.preventDefault();
    const moved = Number(text) + sign * Number(this.dataset.step);
    $(this).val(Number(moved.toFixed(10))).trigger("input");
  });

  $(document).on("input change", ".questions, #start", () => $("#link_fault").remove());

  function sendScenarios() {
    const rows = Array.from(document.querySelectorAll(".editor tbody tr"), (row) =>
      Array.from(row.querySelectorAll("input"), (input) => input.value)
    );
    Shiny.setInputValue("scenarios", { rows: rows }, { priority: "event" });
  }

  let typing;
  $(document).on("input", ".editor input", function () {
    clearTimeout(typing);
    typing = setTimeout(sendScenarios, 400);
  });

  $(document).on("click", "#add_scenario", function () {
    const rows = $(".editor tbody tr");
    if (rows.length >= $(".editor").data("most")) return;
    const names = rows.map((i, row) => $(row).find("input").val()).get();
    let number = rows.length + 1;
    while (names.includes("Scenario " + number)) number += 1;
    const added = rows.last().clone().insertAfter(rows.last());
    added.find("input").first().val("Scenario " + number).trigger("focus");
    sendScenarios();
  });

  $(document).on("click", ".editor button", function () {
    if ($(".editor tbody tr").length === 1) return;
    $(this).closest("tr").remove();
    $("#add_scenario").trigger("focus");
    sendScenarios();
  });

  $(document).on("click", "[data-action=work]", function () {
    Shiny.setInputValue("work", true, { priority: "event" });
    document.getElementById("results").focus({ preventScroll: true });
  });

  // The output "remarks" holds the fields' labels, doubts and problems, by id,
  // and whether the study can have planned looks.
  $(document).on("shiny:value", function (event) {
    if (event.name !== "remarks") return;
    $("#review [value=looks], #review [value=cohort]").each(function () {
      this.dataset.words ??= this.text;
      this.disabled = !event.value.offers_looks && !this.selected;
      this.text = this.dataset.words + (this.disabled ? " (with the large-sample test)" : "");
    });
    for (const [kind, texts] of Object.entries(event.value.texts)) {
      document.querySelectorAll(`[id$=_${kind}]`).forEach(function (place) {
        const id = place.id.slice(0, -kind.length - 1);
        const text = texts[id] || "";
        if (place.textContent !== text) place.textContent = text;
        if (kind !== "problem") return;
        $("#" + id).attr("aria-invalid", text !== "");
        if (text) $(place).closest("details").prop("open", true);
      });
    }
  });
})();
