/* Runs the rest of its command line with Wine's desktop started. Otherwise the first ffmpeg starts
   the desktop, which inherits that ffmpeg's pipes and keeps them open for as long as the tests run. */
#include <shlwapi.h>
#include <windows.h>

int main(void) {
    GetDesktopWindow();
    STARTUPINFOW startup = {.cb = sizeof startup};
    PROCESS_INFORMATION child;
    if (!CreateProcessW(NULL, PathGetArgsW(GetCommandLineW()), NULL, NULL, TRUE, 0, NULL, NULL, &startup, &child))
        return 99;
    WaitForSingleObject(child.hProcess, INFINITE);
    DWORD status;
    GetExitCodeProcess(child.hProcess, &status);
    return status;
}
