/* Locking and replacing files on Windows. */
#ifdef _WIN32
#define WIN32_LEAN_AND_MEAN
#include <wchar.h>
#include <windows.h>
#undef TRUE /* R has its own. */
#undef FALSE
#endif

#include "r-store.h"

#ifdef _WIN32

static wchar_t *new_wide(size_t size) {
  return (wchar_t *)(void *)R_alloc(size, sizeof(wchar_t));
}

/* A path of MAX_PATH or more must be absolute and start with \\?\, or with
 * \\?\UNC on a network. A draft's can be that long when its file's is not. */
static const wchar_t *wide_path(SEXP path) {
  const char *text = Rf_translateCharUTF8(Rf_asChar(path));
  const int size = MultiByteToWideChar(CP_UTF8, 0, text, -1, NULL, 0);
  wchar_t *wide = new_wide((size_t)size);
  MultiByteToWideChar(CP_UTF8, 0, text, -1, wide, size);
  const DWORD full_size = GetFullPathNameW(wide, 0, NULL, NULL);
  if (full_size <= MAX_PATH) {
    return wide;
  }
  enum { PREFIX_ROOM = 8 };
  wchar_t *full = new_wide(PREFIX_ROOM + full_size) + PREFIX_ROOM;
  if (GetFullPathNameW(wide, full_size, full, NULL) == 0 ||
      wcsncmp(full, L"\\\\?\\", 4) == 0) {
    return wide;
  }
  const bool networked = full[0] == L'\\';
  const wchar_t *prefix = networked ? L"\\\\?\\UNC" : L"\\\\?\\";
  const size_t length = wcslen(prefix);
  return wmemcpy(full + networked - length, prefix, length);
}

static void fail_with(DWORD reason) {
  char text[256] = "";
  FormatMessageA(FORMAT_MESSAGE_FROM_SYSTEM | FORMAT_MESSAGE_IGNORE_INSERTS |
                     FORMAT_MESSAGE_MAX_WIDTH_MASK,
                 NULL, reason, 0, text, sizeof text, NULL);
  Rf_error("%s", text);
}

/* Access is also denied, briefly, to a file that is being deleted or that a
 * reader or a virus scanner has open. Waits if another try is worth making. */
static bool may_clear(DWORD reason, int tries) {
  enum { MOST_TRIES = 40, PAUSE_MS = 50 };
  if (tries >= MOST_TRIES ||
      (reason != ERROR_ACCESS_DENIED && reason != ERROR_SHARING_VIOLATION)) {
    return false;
  }
  Sleep(PAUSE_MS);
  return true;
}

/* The lock is a file that is open and not shared. */
SEXP goodarm_lock_file(SEXP path) {
  const wchar_t *name = wide_path(path);
  for (int tries = 1;; tries++) {
    HANDLE file = CreateFileW(name, GENERIC_WRITE, 0, NULL, OPEN_ALWAYS,
                              FILE_FLAG_DELETE_ON_CLOSE, NULL);
    if (file != INVALID_HANDLE_VALUE) {
      return Rf_ScalarReal((double)(intptr_t)file);
    }
    const DWORD reason = GetLastError();
    if (reason == ERROR_SHARING_VIOLATION) {
      return Rf_ScalarLogical(FALSE);
    }
    if (!may_clear(reason, tries)) {
      fail_with(reason);
    }
  }
}

SEXP goodarm_unlock_file(SEXP path, SEXP handle) {
  (void)path;
  CloseHandle((HANDLE)(intptr_t)Rf_asReal(handle));
  return R_NilValue;
}

/* NULL, which inherits the folder's, if the file has none to be read. */
static void *access_list(const wchar_t *model) {
  DWORD size = 0;
  GetFileSecurityW(model, DACL_SECURITY_INFORMATION, NULL, 0, &size);
  void *list = size > 0 ? R_alloc(size, 1) : NULL;
  const bool found =
      list != NULL &&
      GetFileSecurityW(model, DACL_SECURITY_INFORMATION, list, size, &size);
  return found ? list : NULL;
}

static bool fill(HANDLE file, SEXP pieces) {
  enum { MOST_AT_ONCE = 1 << 24 };
  for (R_xlen_t i = 0; i < XLENGTH(pieces); i++) {
    SEXP piece = VECTOR_ELT(pieces, i);
    DWORD done = 0;
    for (R_xlen_t at = 0; at < XLENGTH(piece); at += done) {
      const R_xlen_t left = XLENGTH(piece) - at;
      const DWORD size = (DWORD)(left < MOST_AT_ONCE ? left : MOST_AT_ONCE);
      if (!WriteFile(file, RAW(piece) + at, size, &done, NULL)) {
        return false;
      }
    }
  }
  return FlushFileBuffers(file);
}

/* The draft is removed here, since R may be unable to spell its long path. */
SEXP goodarm_replace_file(SEXP path, SEXP draft, SEXP model, SEXP pieces) {
  const wchar_t *from = wide_path(draft);
  const wchar_t *to = wide_path(path);
  const DWORD attributes = GetFileAttributesW(to);
  if (attributes != INVALID_FILE_ATTRIBUTES &&
      (attributes & FILE_ATTRIBUTE_READONLY)) {
    fail_with(ERROR_ACCESS_DENIED);
  }
  SECURITY_ATTRIBUTES access = {.nLength = sizeof access,
                                .lpSecurityDescriptor =
                                    access_list(wide_path(model))};
  DeleteFileW(from);
  HANDLE file = CreateFileW(from, GENERIC_WRITE, 0, &access, CREATE_NEW,
                            FILE_ATTRIBUTE_NORMAL, NULL);
  if (file == INVALID_HANDLE_VALUE) {
    fail_with(GetLastError());
  }
  const bool filled = fill(file, pieces);
  DWORD reason = GetLastError();
  CloseHandle(file);
  if (!filled) {
    DeleteFileW(from);
    fail_with(reason);
  }
  const DWORD flags = MOVEFILE_REPLACE_EXISTING | MOVEFILE_WRITE_THROUGH;
  for (int tries = 1; !MoveFileExW(from, to, flags); tries++) {
    reason = GetLastError();
    if (!may_clear(reason, tries)) {
      DeleteFileW(from);
      fail_with(reason);
    }
  }
  return R_NilValue;
}

#endif
