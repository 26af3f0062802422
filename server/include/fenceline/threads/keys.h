/* Thread-specific values, and initialisation that happens once. */
#pragma once

typedef unsigned pthread_key_t, tss_t;
typedef void (*tss_dtor_t)(void *);
typedef int pthread_once_t, once_flag;

enum { __KEYS = 128, __DESTRUCTOR_ROUNDS = 4 };
enum { __NOT_RUN, __RUNNING, __HAS_RUN };

/* Keys count from 1, and are never used again. A live one has a destructor, if only this one. */
static void __no_destructor(void *value) {}
unsigned __key_count;
tss_dtor_t __destructors[__KEYS + 1];
_Thread_local void *__specific[__KEYS + 1];

static void __require_key(pthread_key_t key) {
  __fenceline_require(key <= __KEYS && __atomic_load_n(&__destructors[key], __ATOMIC_RELAXED),
                      "this key has not been created, or has been deleted");
}

static void __destroy_specifics(void *result) {
  for (int round = 0; round < __DESTRUCTOR_ROUNDS; round++) {
    for (pthread_key_t key = 1; key <= __KEYS; key++) {
      void *value = __specific[key];
      tss_dtor_t destructor = value ? __atomic_load_n(&__destructors[key], __ATOMIC_RELAXED) : 0;
      if (destructor && destructor != __no_destructor) {
        __specific[key] = 0;
        destructor(value);
      }
    }
  }
  __fenceline_exit_thread((unsigned long)result);
}

int pthread_key_create(pthread_key_t *key, tss_dtor_t destructor) {
  pthread_key_t created = __atomic_add_fetch(&__key_count, 1, __ATOMIC_RELAXED);
  if (created > __KEYS)
    __fenceline_unsupported("more than 128 thread-specific keys are not supported");
  __atomic_store_n(&__destructors[created], destructor ? destructor : __no_destructor, __ATOMIC_RELAXED);
  *key = created;
  return 0;
}

int pthread_key_delete(pthread_key_t key) {
  __require_key(key);
  __atomic_store_n(&__destructors[key], 0, __ATOMIC_RELAXED);
  return 0;
}

void *pthread_getspecific(pthread_key_t key) {
  __require_key(key);
  return __specific[key];
}

int pthread_setspecific(pthread_key_t key, const void *value) {
  __require_key(key);
  __specific[key] = (void *)value;
  __fenceline_at_thread_exit(__destroy_specifics);
  return 0;
}

int pthread_once(pthread_once_t *state, void (*initialize)(void)) {
  for (;;) {
    int seen = __atomic_load_n(state, __ATOMIC_ACQUIRE);
    if (seen == __HAS_RUN)
      return 0;
    if (seen == __NOT_RUN &&
        __atomic_compare_exchange_n(state, &seen, __RUNNING, 0, __ATOMIC_RELAXED, __ATOMIC_RELAXED))
      break;
  }
  initialize();
  __atomic_store_n(state, __HAS_RUN, __ATOMIC_RELEASE);
  return 0;
}

int tss_create(tss_t *key, tss_dtor_t destructor) { return pthread_key_create(key, destructor); }
void tss_delete(tss_t key) { pthread_key_delete(key); }
void *tss_get(tss_t key) { return pthread_getspecific(key); }
int tss_set(tss_t key, void *value) { return pthread_setspecific(key, value); }
void call_once(once_flag *state, void (*initialize)(void)) { pthread_once(state, initialize); }
