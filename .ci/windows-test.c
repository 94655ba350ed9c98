/* Runs src/r-store-windows.c on Windows or under Wine, in an empty folder. R is
 * not needed: this file stands in for the few parts of it that are called. With
 * arguments, the program is the other process of a case. */
#include "r-store-windows.c"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { NAME_SIZE = 1024, SAVES_EACH = 50, PATIENCE_MS = 60000 };

struct SEXPREC {
  const char *bytes;
  R_xlen_t length;
  double number;
  SEXP elements;
};

SEXP R_NilValue;
static jmp_buf on_error;
static char last_error[NAME_SIZE];

void Rf_error(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(last_error, sizeof last_error, format, arguments);
  va_end(arguments);
  longjmp(on_error, 1);
}

char *R_alloc(size_t count, int size) {
  return calloc(count, (size_t)size);
}
SEXP Rf_asChar(SEXP x) {
  return x;
}
const char *Rf_translateCharUTF8(SEXP x) {
  return x->bytes;
}
double Rf_asReal(SEXP x) {
  return x->number;
}
R_xlen_t XLENGTH(SEXP x) {
  return x->length;
}
SEXP VECTOR_ELT(SEXP x, R_xlen_t i) {
  return x->elements + i;
}
Rbyte *RAW(SEXP x) {
  return (Rbyte *)(uintptr_t)x->bytes;
}
SEXP Rf_ScalarLogical(int x) {
  return Rf_ScalarReal(x);
}

SEXP Rf_ScalarReal(double x) {
  SEXP value = calloc(1, sizeof *value);
  value->number = x;
  return value;
}

static SEXP text(const char *start, const char *end) {
  SEXP value = calloc(1, sizeof *value);
  char *bytes = malloc(NAME_SIZE);
  value->length = snprintf(bytes, NAME_SIZE, "%s%s", start, end);
  value->bytes = bytes;
  return value;
}

static int failures;

#define CHECK(claim) check(claim, #claim, __LINE__)

static void check(bool holds, const char *claim, int line) {
  if (!holds) {
    printf("Line %d failed: %s (last error: %s)\n", line, claim, last_error);
    failures++;
  }
}

/* A file of this folder, named so that its length does not matter. */
static const wchar_t *full_name(const char *path) {
  static wchar_t name[NAME_SIZE] = L"\\\\?\\";
  const DWORD end = 4 + GetCurrentDirectoryW(MAX_PATH, name + 4);
  MultiByteToWideChar(CP_UTF8, 0, text("/", path)->bytes, -1, name + end,
                      NAME_SIZE - (int)end);
  for (wchar_t *slash = name; (slash = wcschr(slash, L'/')) != NULL;) {
    *slash = L'\\';
  }
  return name;
}

static bool exists(const char *path) {
  return GetFileAttributesW(full_name(path)) != INVALID_FILE_ATTRIBUTES;
}

static const char *contents(const char *path) {
  char *bytes = calloc(NAME_SIZE, 1);
  FILE *file = _wfopen(full_name(path), L"rb");
  if (file != NULL) {
    fread(bytes, 1, NAME_SIZE - 1, file);
    fclose(file);
  }
  return bytes;
}

static bool holds(const char *path, const char *expected) {
  return strcmp(contents(path), expected) == 0;
}

/* NULL if another has the lock. */
static SEXP try_lock(const char *path) {
  if (setjmp(on_error)) {
    printf("Can't lock: %s\n", last_error);
    exit(EXIT_FAILURE);
  }
  SEXP handle = goodarm_lock_file(text(path, ".lock"));
  return handle->number == 0 ? NULL : handle;
}

static SEXP lock(const char *path) {
  const ULONGLONG give_up = GetTickCount64() + PATIENCE_MS;
  SEXP handle = NULL;
  while ((handle = try_lock(path)) == NULL && GetTickCount64() < give_up) {
    Sleep(1);
  }
  if (handle == NULL) {
    puts("The lock never came free.");
    exit(EXIT_FAILURE);
  }
  return handle;
}

static void unlock(const char *path, SEXP handle) {
  goodarm_unlock_file(text(path, ".lock"), handle);
}

/* Writes two pieces. If the second is NULL, the system fails to write it. */
static bool replace(const char *path, const char *first, const char *second) {
  struct SEXPREC both[] = {
      *text(first, ""), {second, second ? (R_xlen_t)strlen(second) : 1, 0, 0}};
  struct SEXPREC pieces = {.length = 2, .elements = both};
  last_error[0] = '\0';
  if (setjmp(on_error)) {
    return false;
  }
  SEXP name = text(path, "");
  goodarm_replace_file(name, text(path, ".draft"), name, &pieces);
  return true;
}

static HANDLE start(const char *role) {
  char self[MAX_PATH];
  char command[NAME_SIZE];
  GetModuleFileNameA(NULL, self, sizeof self);
  snprintf(command, sizeof command, "test %s", role);
  STARTUPINFOA startup = {.cb = sizeof startup};
  PROCESS_INFORMATION process = {0};
  /* The child may inherit handles, as one that R starts does. */
  CHECK(CreateProcessA(self, command, NULL, NULL, 1, 0, NULL, NULL, &startup,
                       &process));
  return process.hProcess;
}

static bool ends_well(HANDLE process) {
  DWORD status = 1;
  WaitForSingleObject(process, PATIENCE_MS);
  return GetExitCodeProcess(process, &status) && status == 0;
}

static void await(const char *path) {
  for (int waited = 0; !exists(path) && waited < PATIENCE_MS; waited += 10) {
    Sleep(10);
  }
}

static void saves_at(const char *path) {
  SEXP handle = lock(path);
  CHECK(try_lock(path) == NULL);
  CHECK(replace(path, "a longer ", "first") && holds(path, "a longer first"));
  CHECK(replace(path, "", "\r\n\x1a\n") && holds(path, "\r\n\x1a\n"));
  unlock(path, handle);
  CHECK(!exists(text(path, ".lock")->bytes));
  CHECK(!exists(text(path, ".draft")->bytes));
}

static void saves_under_any_name(void) {
  saves_at("plain.json");
  saves_at("essai \xc3\xa9 \xe8\xa9\xa6 \xf0\x9f\x92\x8a.json");
  char path[NAME_SIZE] = "";
  while (strlen(path) < 2 * MAX_PATH) {
    strcat(path, "a folder with a name of some length");
    CHECK(CreateDirectoryW(full_name(path), NULL));
    strcat(path, "/");
    saves_at(text(path, "deep.json")->bytes);
  }
  /* Wine has no limit on paths, so the form that Windows needs is checked. */
  CHECK(wcscmp(wide_path(text(path, "")), full_name(path)) == 0);
  const wchar_t *shared = L"\\\\?\\UNC\\server\\share\\a folder";
  CHECK(wcsstr(wide_path(text("//server/share/", path)), shared) != NULL);
}

static void count_up(void) {
  for (int i = 0; i < SAVES_EACH; i++) {
    SEXP handle = lock("count");
    char next[NAME_SIZE];
    snprintf(next, sizeof next, "%d", atoi(contents("count")) + 1);
    CHECK(replace("count", next, ""));
    unlock("count", handle);
    Sleep(1);
  }
}

static void two_writers_lose_nothing(void) {
  HANDLE other = start("count");
  await("count");
  count_up();
  CHECK(ends_well(other));
  CHECK(atoi(contents("count")) == 2 * SAVES_EACH);
}

/* Stops as if in the middle of a save. */
static void hold(void) {
  lock("held");
  CHECK(replace("held.draft", "half", ""));
  Sleep(PATIENCE_MS);
}

static void a_killed_writer_blocks_no_one(void) {
  CHECK(replace("held", "old", ""));
  HANDLE other = start("hold");
  await("held.draft");
  CHECK(try_lock("held") == NULL);
  TerminateProcess(other, 0);
  CHECK(ends_well(other) && holds("held", "old"));
  saves_at("held");
}

static void read_for_a_moment(void) {
  FILE *file = fopen("open", "rb");
  CHECK(replace("reading", "", ""));
  Sleep(500);
  CHECK(fgetc(file) == 'o');
  fclose(file);
}

static void an_open_file_is_waited_for(void) {
  CHECK(replace("open", "old", ""));
  HANDLE other = start("read");
  await("reading");
  CHECK(replace("open", "new", "") && holds("open", "new"));
  CHECK(ends_well(other));
}

static void is_refused(const char *path, const char *second) {
  CHECK(!replace(path, "new", second) && last_error[0] != '\0');
  CHECK(holds(path, "old") && !exists(text(path, ".draft")->bytes));
}

static void a_failure_leaves_the_old_file(void) {
  CHECK(replace("kept", "old", ""));
  is_refused("kept", NULL);
  FILE *reader = fopen("kept", "rb");
  is_refused("kept", "");
  fclose(reader);
  CHECK(SetFileAttributesA("kept", FILE_ATTRIBUTE_READONLY));
  is_refused("kept", "");
  CHECK(!replace("no folder/file", "new", "") && last_error[0] != '\0');
}

int main(int count, char **arguments) {
  if (count == 1) {
    saves_under_any_name();
    two_writers_lose_nothing();
    a_killed_writer_blocks_no_one();
    an_open_file_is_waited_for();
    a_failure_leaves_the_old_file();
    printf("%d failed\n", failures);
  } else if (strcmp(arguments[1], "count") == 0) {
    count_up();
  } else if (strcmp(arguments[1], "hold") == 0) {
    hold();
  } else {
    read_for_a_moment();
  }
  return failures > 0;
}
