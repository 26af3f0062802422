/* Output evaluates its arguments and does nothing else. */
#pragma once
#include <fenceline/types.h>
#pragma unmodelled fopen fdopen fclose fread fgets fgetc getc getchar getline scanf fscanf sscanf \
  asprintf fseek ftell rewind feof ferror fileno remove rename stdin SEEK_SET SEEK_CUR SEEK_END \
  freopen fmemopen open_memstream popen pclose tmpfile tmpnam fseeko ftello fgetpos fsetpos fpos_t \
  clearerr ungetc getdelim vasprintf vscanf vfscanf vsscanf flockfile ftrylockfile funlockfile \
  getc_unlocked getchar_unlocked putc_unlocked putchar_unlocked FILENAME_MAX FOPEN_MAX
#pragma deferred "fenceline/format.h" sprintf snprintf vsprintf vsnprintf

typedef struct __file FILE;

#define EOF (-1)
#define BUFSIZ 8192
#define _IOFBF 0
#define _IOLBF 1
#define _IONBF 2
#define stdout ((FILE *)1)
#define stderr ((FILE *)2)

int printf(const char *format, ...) __asm__("__fenceline_output");
int fprintf(FILE *stream, const char *format, ...) __asm__("__fenceline_output");
int dprintf(int descriptor, const char *format, ...) __asm__("__fenceline_output");
int vprintf(const char *format, __builtin_va_list args) __asm__("__fenceline_output");
int vfprintf(FILE *stream, const char *format, __builtin_va_list args) __asm__("__fenceline_output");
int vdprintf(int descriptor, const char *format, __builtin_va_list args) __asm__("__fenceline_output");
int puts(const char *text) __asm__("__fenceline_output");
int fputs(const char *text, FILE *stream) __asm__("__fenceline_output");
int putchar(int character) __asm__("__fenceline_output");
int putc(int character, FILE *stream) __asm__("__fenceline_output");
int fputc(int character, FILE *stream) __asm__("__fenceline_output");
int fflush(FILE *stream) __asm__("__fenceline_nothing");
void perror(const char *text) __asm__("__fenceline_nothing");
void setbuf(FILE *stream, char *buffer) __asm__("__fenceline_nothing");
void setlinebuf(FILE *stream) __asm__("__fenceline_nothing");
int setvbuf(FILE *stream, char *buffer, int mode, size_t bytes) __asm__("__fenceline_nothing");
size_t fwrite(const void *items, size_t bytes, size_t count, FILE *stream) { return count; }
