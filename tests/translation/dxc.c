// usage: dxc.exe DLL ARGUMENT... <FILE.hlsl
// Compiles one HLSL file with Microsoft's dxcompiler.dll, which comes with no command of its own.
// MinGW has no dxcapi.h, so methods are called by their places in COM's tables.
#include <stdio.h>
#include <stdlib.h>
#include <windows.h>

enum { COMPILE = 3, GET_STATUS = 3, GET_ERROR_BUFFER = 5, GET_POINTER = 3, GET_SIZE = 4 };
#define METHOD(Result, object, place) ((Result (*)(void *, ...))(*(void ***)(object))[place])

static const GUID COMPILER = {0x73e22d93, 0xe6ce, 0x47f3, {0xb5, 0xbf, 0xf0, 0x66, 0x4f, 0x39, 0xc1, 0xb0}};
static const GUID I_COMPILER3 = {0x228b4687, 0x5a6a, 0x4730, {0x90, 0x0c, 0x97, 0x02, 0xb2, 0x20, 0x3f, 0x54}};
static const GUID I_RESULT = {0x58346cda, 0xdde7, 0x4497, {0x94, 0x61, 0x6f, 0x87, 0xaf, 0x5e, 0x06, 0x59}};

static void require(int condition, const char *failure) {
  if (condition) return;
  fprintf(stderr, "%s\n", failure);
  exit(2);
}

int wmain(int count, wchar_t **words) {
  require(count >= 2, "usage: dxc.exe DLL ARGUMENT... <FILE.hlsl");
  HRESULT (*create)(const GUID *, const GUID *, void **) =
    (void *)GetProcAddress(LoadLibraryW(words[1]), "DxcCreateInstance");
  void *compiler, *result, *errors;
  require(create && SUCCEEDED(create(&COMPILER, &I_COMPILER3, &compiler)), "DXC did not load");

  static char text[1 << 24];
  struct { char *text; size_t size; UINT encoding; } source = {text, fread(text, 1, sizeof text, stdin), CP_UTF8};
  require(feof(stdin), "the file is too long");

  HRESULT status = METHOD(HRESULT, compiler, COMPILE)(compiler, &source, words + 2, count - 2, NULL, &I_RESULT, &result);
  require(SUCCEEDED(status), "DXC did not run");
  METHOD(HRESULT, result, GET_STATUS)(result, &status);
  if (SUCCEEDED(status)) return 0;
  METHOD(HRESULT, result, GET_ERROR_BUFFER)(result, &errors);
  fwrite(METHOD(char *, errors, GET_POINTER)(errors), 1, METHOD(size_t, errors, GET_SIZE)(errors), stdout);
  return 1;
}
