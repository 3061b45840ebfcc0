// usage: dxc.exe DLL ARGUMENT...
// Compiles HLSL with Microsoft's dxcompiler.dll, which comes with no command of its own. It prints
// "ready". Then for each "ENTRY SIZE\n" and SIZE bytes that it reads, it prints "ok" or the first error.
// MinGW has no dxcapi.h, so methods are called by their places in COM's tables.
#include <fcntl.h>
#include <io.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <windows.h>

enum { RELEASE = 2, COMPILE = 3, GET_STATUS = 3, GET_ERROR_BUFFER = 5, GET_POINTER = 3 };
#define METHOD(Result, object, place) ((Result (*)(void *, ...))(*(void ***)(object))[place])

static const GUID COMPILER = {0x73e22d93, 0xe6ce, 0x47f3, {0xb5, 0xbf, 0xf0, 0x66, 0x4f, 0x39, 0xc1, 0xb0}};
static const GUID I_COMPILER3 = {0x228b4687, 0x5a6a, 0x4730, {0x90, 0x0c, 0x97, 0x02, 0xb2, 0x20, 0x3f, 0x54}};
static const GUID I_RESULT = {0x58346cda, 0xdde7, 0x4497, {0x94, 0x61, 0x6f, 0x87, 0xaf, 0x5e, 0x06, 0x59}};

static void require(int condition, const char *failure) {
  if (condition) return;
  fprintf(stderr, "%s\n", failure);
  exit(2);
}

static void print_verdict(void *result) {
  HRESULT status;
  METHOD(HRESULT, result, GET_STATUS)(result, &status);
  if (SUCCEEDED(status)) return (void)puts("ok");
  void *errors;
  METHOD(HRESULT, result, GET_ERROR_BUFFER)(result, &errors);
  const char *first = strstr(METHOD(char *, errors, GET_POINTER)(errors), "error: ");
  if (first) printf("%.*s\n", (int)strcspn(first, "\r\n"), first);
  else printf("status %lx\n", status);
  METHOD(ULONG, errors, RELEASE)(errors);
}

int wmain(int count, wchar_t **words) {
  require(count >= 2, "usage: dxc.exe DLL ARGUMENT...");
  HRESULT (*create)(const GUID *, const GUID *, void **) =
    (void *)GetProcAddress(LoadLibraryW(words[1]), "DxcCreateInstance");
  void *compiler, *result;
  require(create && SUCCEEDED(create(&COMPILER, &I_COMPILER3, &compiler)), "DXC did not load");
  _setmode(_fileno(stdin), _O_BINARY);
  puts("ready");

  // The entry point's option takes the places of the program and the library.
  static wchar_t entry[256];
  words[0] = L"-E";
  words[1] = entry;
  static char text[1 << 24];
  struct { char *text; size_t size; UINT encoding; } source = {text, 0, CP_UTF8};
  while (fflush(stdout), scanf("%255ls %zu%*c", entry, &source.size) == 2) {
    require(source.size <= sizeof text, "the file is too long");
    require(fread(text, 1, source.size, stdin) == source.size, "the file is cut off");
    HRESULT status = METHOD(HRESULT, compiler, COMPILE)(compiler, &source, words, count, NULL, &I_RESULT, &result);
    require(SUCCEEDED(status), "DXC did not run");
    print_verdict(result);
    METHOD(ULONG, result, RELEASE)(result);
  }
  return 0;
}
