/* Output evaluates its arguments and does nothing else. */
#pragma once
#include <fenceline/types.h>
#pragma unmodelled fopen fdopen fclose fread fgets fgetc getc getchar getline scanf fscanf sscanf \
  sprintf snprintf asprintf vprintf vfprintf vsprintf vsnprintf fseek ftell rewind feof ferror \
  fileno remove rename stdin va_list SEEK_SET SEEK_CUR SEEK_END

typedef struct __file FILE;

#define EOF (-1)
#define BUFSIZ 8192
#define stdout ((FILE *)1)
#define stderr ((FILE *)2)

int printf(const char *format, ...) __asm__("__fenceline_output");
int fprintf(FILE *stream, const char *format, ...) __asm__("__fenceline_output");
int puts(const char *text) __asm__("__fenceline_output");
int fputs(const char *text, FILE *stream) __asm__("__fenceline_output");
int putchar(int character) __asm__("__fenceline_output");
int putc(int character, FILE *stream) __asm__("__fenceline_output");
int fputc(int character, FILE *stream) __asm__("__fenceline_output");
int fflush(FILE *stream) __asm__("__fenceline_nothing");
void perror(const char *text) __asm__("__fenceline_nothing");
void setbuf(FILE *stream, char *buffer) __asm__("__fenceline_nothing");
size_t fwrite(const void *items, size_t bytes, size_t count, FILE *stream) { return count; }
