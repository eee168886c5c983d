/* Stands in under Wine for a tool of the tests, such as ffmpeg: it runs the Linux program that has its
 * own name. Wine's pipes are none to Linux, so the output goes through files. It is in no package. */

#include <windows.h>

#include <fcntl.h>
#include <io.h>
#include <shlwapi.h>
#include <stdio.h>

typedef char *UnixName(const WCHAR *path);
typedef LONG WINAPI Spawn(char **arguments, int waits);

static void *wine(const char *library, const char *function) {
    return GetProcAddress(GetModuleHandleA(library), function);
}

/* In UTF-8, and as Linux knows it if it is an absolute path. */
static char *for_linux(const WCHAR *text) {
    if (text[0] && text[1] == L':')
        return ((UnixName *)wine("kernel32", "wine_get_unix_file_name"))(text);
    int size = WideCharToMultiByte(CP_UTF8, 0, text, -1, NULL, 0, NULL, NULL);
    char *bytes = malloc(size);
    WideCharToMultiByte(CP_UTF8, 0, text, -1, bytes, size, NULL, NULL);
    return bytes;
}

static void pass_on(const WCHAR *path, FILE *stream) {
    static char bytes[1 << 16];
    FILE *file = _wfopen(path, L"rb");
    _setmode(_fileno(stream), _O_BINARY);
    for (size_t count; (count = fread(bytes, 1, sizeof bytes, file));)
        fwrite(bytes, 1, count, stream);
    fclose(file);
    DeleteFileW(path);
}

int wmain(int count, WCHAR **given) {
    WCHAR here[MAX_PATH], temporary[MAX_PATH], output[MAX_PATH], errors[MAX_PATH];
    GetCurrentDirectoryW(MAX_PATH, here);
    GetTempPathW(MAX_PATH, temporary);
    GetTempFileNameW(temporary, L"out", 0, output);
    GetTempFileNameW(temporary, L"err", 0, errors);
    given[0] = PathFindFileNameW(given[0]);
    PathRemoveExtensionW(given[0]);

    char *script = "exec </dev/null >\"$1\" 2>\"$2\" && cd \"$0\" && shift 2 && exec \"$@\"";
    char *first[] = {"/bin/sh", "-c", script, for_linux(here), for_linux(output), for_linux(errors)};
    char **arguments = memcpy(calloc(ARRAYSIZE(first) + count + 1, sizeof *first), first, sizeof first);
    for (int index = 0; index < count; index++)
        arguments[ARRAYSIZE(first) + index] = for_linux(given[index]);
    LONG status = ((Spawn *)wine("ntdll", "__wine_unix_spawnvp"))(arguments, TRUE);
    pass_on(output, stdout);
    pass_on(errors, stderr);
    return status;
}
