/* Retirement. When a block is reclaimed is not modelled, only whether it would be freed twice.
 *
 * Retired blocks go in a hash table, so two retirements meet only if they are of one block or
 * collide. It is never flushed or fenced, which would hide a flush or fence that the user lacks. */
#pragma once

#define __MEMENTO_RETIREMENTS 251

/* A block, below the thread that retired it. */
static unsigned long __memento_retired[__MEMENTO_RETIREMENTS];
/* The blocks that this thread has retired since it last started. */
static _Thread_local unsigned long __memento_own[__MEMENTO_RETIREMENTS];
static _Thread_local int __memento_own_count;

static int __memento_has_retired(unsigned long block) {
  for (int i = 0; i < __memento_own_count; i++)
    if (__memento_own[i] == block) return 1;
  return 0;
}

/* To free the block itself would blame its readers too, whom reclamation waits for. */
static void __memento_free_twice(void) {
  void *stand_in = __fenceline_malloc(1);
  __fenceline_free(stand_in);
  __fenceline_free(stand_in);
}

/* A replay cannot tell whether it got this far, so a thread's reclaimer drops such a repeat. */
static int __memento_is_repeat(unsigned long entry) {
#ifdef MEMENTO_WITHOUT_DEDUPLICATION
  return 0;
#else
  return __memento_holder(entry) == __memento_thread();
#endif
}

static void __memento_record(unsigned long block) {
  for (int probes = 0; probes < __MEMENTO_RETIREMENTS; probes++) {
    unsigned long *slot = &__memento_retired[(block + probes) % __MEMENTO_RETIREMENTS];
    unsigned long entry = __atomic_load_n(slot, __ATOMIC_RELAXED);
    if (entry && __memento_payload(entry) != block) continue;
    if (!entry) __atomic_store_n(slot, __memento_mark(block), __ATOMIC_RELAXED);
    else if (!__memento_is_repeat(entry)) __memento_free_twice();
    return;
  }
  __fenceline_unsupported("memento.h with so many retired blocks");
}

static void retire(void *pointer) {
  unsigned long block = (unsigned long)pointer;
  if (!block) return;
  if (__memento_has_retired(block)) return __memento_free_twice();
  __memento_record(block);
  __memento_own[__memento_own_count++] = block;
}
