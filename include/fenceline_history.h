/*
 * Records a stress test's operations for `fenceline history`. Copy this file into your tests.
 * It is C99 or C++ with POSIX.1-2008; under -std=c99 or -std=c11, add -D_POSIX_C_SOURCE=200809L.
 *
 * Call an fl_invoke_ function just before each operation, and fl_ok or fl_fail just after it.
 * Each appends one line with one write(), so lines are in real-time order, from any number of
 * threads, and outlive a killed process. A line that cannot be written ends the program, since
 * a history with a gap would give a wrong verdict.
 *
 * `process` is any number that no other running thread uses. A word's `addr` is any number that
 * names it in every run: an index or an offset, not a pointer.
 */
#ifndef FENCELINE_HISTORY_H
#define FENCELINE_HISTORY_H

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* The most words in one operation. */
#ifndef FL_MAX_WORDS
#define FL_MAX_WORDS 32
#endif

/* For fl_open: wait until each line is on the disk. A test that cuts the power needs this. */
#define FL_SYNC O_DSYNC

typedef struct {
  int fd;
} fl_history;

typedef struct {
  size_t length;
  char text[128 + 3 * 21 * FL_MAX_WORDS];
} fl_line_;

static inline void fl_require_(int holds) {
  if (holds) return;
  perror("fenceline_history.h: cannot record the history");
  abort();
}

static inline void fl_text_(fl_line_ *line, const char *text) {
  while (*text) line->text[line->length++] = *text++;
}

static inline void fl_number_(fl_line_ *line, const char *before, uint64_t number) {
  char digits[21];
  snprintf(digits, sizeof digits, "%" PRIu64, number);
  fl_text_(line, before);
  fl_text_(line, digits);
}

static inline void fl_list_(fl_line_ *line, const char *key, size_t n, const uint64_t *items) {
  if (!items) return;
  if (n == 0 || n > FL_MAX_WORDS) {
    fprintf(stderr, "fenceline_history.h: an operation takes 1 to FL_MAX_WORDS words\n");
    abort();
  }
  fl_text_(line, key);
  for (size_t i = 0; i < n; i++) fl_number_(line, i == 0 ? "[" : ",", items[i]);
  fl_text_(line, "]");
}

/* The fences keep the operation between its two lines, and errno is left as it was. */
static inline void fl_write_(fl_history *history, fl_line_ *line, const char *end) {
  int saved = errno;
  ssize_t written;
  fl_text_(line, end);
  __sync_synchronize();
  do {
    errno = ENOSPC; /* What a short write means. */
    written = write(history->fd, line->text, line->length);
  } while (written < 0 && errno == EINTR);
  fl_require_(written == (ssize_t)line->length);
  __sync_synchronize();
  line->length = 0;
  errno = saved;
}

/*
 * Opens `path`, with `flags` 0 or FL_SYNC, before any thread starts. Returns 0 for a new history.
 * If an earlier run left one, drops any half-written last line, records a crash and returns 1.
 */
static inline int fl_open(fl_history *history, const char *path, int flags) {
  history->fd = open(path, O_RDWR | O_CREAT | O_APPEND | flags, 0666);
  fl_require_(history->fd >= 0);
  off_t end = lseek(history->fd, 0, SEEK_END);
  fl_require_(end >= 0);
  for (; end > 0; end--) {
    char last;
    fl_require_(pread(history->fd, &last, 1, end - 1) == 1);
    if (last == '\n') break;
  }
  fl_require_(ftruncate(history->fd, end) == 0);
  if (end == 0) return 0;
  fl_line_ line;
  line.length = 0;
  fl_write_(history, &line, "{\"type\":\"crash\"}\n");
  return 1;
}

static inline void fl_close(fl_history *history) { fl_require_(close(history->fd) == 0); }

/* In a new history, before any thread starts: word i starts as values[i]. Others start as 0. */
static inline void fl_init(fl_history *history, size_t n, const uint64_t *values) {
  fl_line_ line;
  line.length = 0;
  fl_text_(&line, "{\"type\":\"init\",\"values\":{");
  for (size_t i = 0; i < n; i++) {
    fl_number_(&line, i == 0 ? "\"" : ",\"", i);
    fl_number_(&line, "\":", values[i]);
    if (line.length + 64 > sizeof line.text) fl_write_(history, &line, "");
  }
  fl_write_(history, &line, "}}\n");
}

static inline void fl_invoke_(fl_history *history, uint64_t process, const char *f, size_t n,
                              const uint64_t *addrs, const uint64_t *expected,
                              const uint64_t *desired) {
  fl_line_ line;
  line.length = 0;
  fl_number_(&line, "{\"type\":\"invoke\",\"process\":", process);
  fl_text_(&line, ",\"f\":");
  fl_text_(&line, f);
  fl_list_(&line, ",\"addrs\":", n, addrs);
  fl_list_(&line, ",\"expected\":", n, expected);
  fl_list_(&line, ",\"desired\":", n, desired);
  fl_write_(history, &line, "}\n");
}

static inline void fl_invoke_read(fl_history *history, uint64_t process, size_t n,
                                  const uint64_t *addrs) {
  fl_invoke_(history, process, "\"read\"", n, addrs, NULL, NULL);
}

static inline void fl_invoke_mcas(fl_history *history, uint64_t process, size_t n,
                                  const uint64_t *addrs, const uint64_t *expected,
                                  const uint64_t *desired) {
  fl_invoke_(history, process, "\"mcas\"", n, addrs, expected, desired);
}

static inline void fl_invoke_swap(fl_history *history, uint64_t process, size_t n,
                                  const uint64_t *addrs, const uint64_t *desired) {
  fl_invoke_(history, process, "\"swap\"", n, addrs, NULL, desired);
}

static inline void fl_invoke_write(fl_history *history, uint64_t process, size_t n,
                                   const uint64_t *addrs, const uint64_t *desired) {
  fl_invoke_(history, process, "\"write\"", n, addrs, NULL, desired);
}

/* `values` are what a read or a swap returned. After an mcas or a write, pass 0 and NULL. */
static inline void fl_ok(fl_history *history, uint64_t process, size_t n, const uint64_t *values) {
  fl_line_ line;
  line.length = 0;
  fl_number_(&line, "{\"type\":\"ok\",\"process\":", process);
  fl_list_(&line, ",\"values\":", n, values);
  fl_write_(history, &line, "}\n");
}

/* An mcas has failed. `at` points to the addr of a word that did not match; NULL if unknown. */
static inline void fl_fail(fl_history *history, uint64_t process, const uint64_t *at) {
  fl_line_ line;
  line.length = 0;
  fl_number_(&line, "{\"type\":\"fail\",\"process\":", process);
  if (at) fl_number_(&line, ",\"at\":", *at);
  fl_write_(history, &line, "}\n");
}

#endif
