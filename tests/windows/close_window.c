/* Runs a command line, and when a line comes on standard input does what Windows does to a program
   whose console is closed: calls its handlers on a new thread, and ends it when they return.
   Wine has no way of its own to do so. The exit status is the program's. */
#include <stdio.h>
#include <windows.h>

int main(int count, char **arguments) {
    STARTUPINFOA startup = {.cb = sizeof startup};
    PROCESS_INFORMATION child;
    if (count != 2 || !CreateProcessA(NULL, arguments[1], NULL, NULL, FALSE, 0, NULL, NULL, &startup, &child))
        return 99;
    getchar();
    void *handlers = GetProcAddress(GetModuleHandleA("kernelbase"), "CtrlRoutine");
    HANDLE thread = CreateRemoteThread(child.hProcess, NULL, 0, handlers, (void *)CTRL_CLOSE_EVENT, 0, NULL);
    WaitForSingleObject(thread, 30000);
    TerminateProcess(child.hProcess, 98);
    WaitForSingleObject(child.hProcess, INFINITE);
    DWORD status;
    GetExitCodeProcess(child.hProcess, &status);
    return status;
}
