/* What the core needs from the program around it. */
#ifndef GOODARM_HOST_H
#define GOODARM_HOST_H

#include <stddef.h>

/* Either function may leave by a long jump, so the core owns no resources,
 * and it calls them from the main thread only. */
typedef struct {
  /* Uninitialised memory that the host frees. Never returns NULL. */
  void *(*allocate)(size_t count, size_t size);
  /* Gives the user a chance to interrupt. */
  void (*poll)(void);
} Host;

#endif
