#include <assert.h>
#include <errno.h>
#include <immintrin.h>
#include <inttypes.h>
#include <limits.h>
#include <pthread.h>
#include <stdalign.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <threads.h>
#include <unistd.h>

pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
mtx_t other_lock;
int total;

static void leave(void) { pthread_exit(&total); }

static void *add(void *amount) {
  pthread_mutex_lock(&lock);
  total += (intptr_t)amount;
  pthread_mutex_unlock(&lock);
  errno = EBUSY;
  leave();
  return NULL;
}

static int hold(void *unused) { return mtx_trylock(&other_lock) == thrd_busy ? -7 : 0; }

static void threads(void) {
  pthread_t a;
  void *result;
  pthread_create(&a, NULL, add, (void *)2);
  assert(!pthread_equal(a, pthread_self()));
  pthread_join(a, &result);
  errno = 0;
  assert(result == &total && total == 2 && errno == 0);
  assert(pthread_mutex_trylock(&lock) == 0 && pthread_mutex_trylock(&lock) == EBUSY);
  thrd_t b;
  int status;
  mtx_init(&other_lock, mtx_plain);
  mtx_lock(&other_lock);
  thrd_create(&b, hold, NULL);
  thrd_join(b, &status);
  assert(status == -7 && usleep(0) == 0);
}

static void memory(void) {
  void (*release)(void *) = free;
  int *zeros = calloc(3, sizeof *zeros);
  char *text = aligned_alloc(64, 64);
  void *block;
  assert(zeros[2] == 0 && (uintptr_t)text % 64 == 0 && posix_memalign(&block, 3, 8) == EINVAL);
  memset(text, 'x', 21);
  memcpy(text + 3, "0123456789abcdef", 17);
  memmove(text + 5, text + 3, 9);
  assert(strcmp(text, "xxx01012345678bcdef") == 0 && strlen(text) == 19 && text[20] == 'x');
  memmove(text, text + 8, 12);
  assert(memcmp(text, "345678bd", 8) < 0 && strncmp(text, "3450", 3) == 0 && strcmp("\xff", "a") > 0);
  assert(strchr(text, 'b') == text + 6 && !strchr(text, 'z') && strrchr(strcat(text, "3"), '3') == text + 11);
  char *copy = strdup(strncpy(text, "ab", 4));
  assert(copy[1] == 'b' && text[3] == 0 && text[4] == '7');
  zeros[2] = 7;
  zeros = realloc(zeros, 5 * sizeof *zeros);
  assert(zeros[1] == 0 && zeros[2] == 7);
  release(copy);
  free(zeros);
  free(NULL);
}

alignas(16) long long streamed[3];

int main(void) {
  threads();
  memory();
  _mm_stream_si128((__m128i *)streamed, _mm_set_epi64x(2, 1));
  _mm_stream_si64(&streamed[2], -3);
  _mm_sfence();
  assert(streamed[0] == 1 && streamed[1] == 2 && streamed[2] == -3);
  printf("%" PRIu64 "\n", (uint64_t)total++);
  assert(total == 3 && INT_MIN < 0 && UINT64_MAX == -1UL && INT64_C(1) << 40 > UINT_MAX);
  exit(EXIT_SUCCESS);
  abort();
}
