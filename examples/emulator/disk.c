// What an emulator needs to use the RTL as its disk controller: it passes its guest's accesses to
// `headstack run`, a line each. This guest formats a track, writes a sector and reads it back.
//
//     headstack gen xy751 -o rtl
//     cc -std=c11 -I rtl -o disk examples/emulator/disk.c
//     ./disk headstack run xy751 - --drive 0=cdc9762

#define _POSIX_C_SOURCE 200809L

#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "headstack_xy751.h"

#define XY(name) HEADSTACK_XY751_##name

enum { IOPB = 0x1000, WRITTEN = 0x2000, READ_BACK = 0x3000, SUPERVISOR_DATA = 0x3D };

static FILE *to_core, *from_core;

static void die(const char *why) {
    fprintf(stderr, "%s\n", why);
    exit(1);
}

static void start(char **command) {
    int down[2], up[2];
    pid_t child = pipe(down) || pipe(up) ? -1 : fork();
    if (child < 0) die("cannot start the core");
    if (child == 0) {
        dup2(down[0], STDIN_FILENO);
        dup2(up[1], STDOUT_FILENO);
        close(down[1]);
        execvp(command[0], command);
        die("cannot run the core's command");
    }
    close(up[1]);
    to_core = fdopen(down[1], "w");
    from_core = fdopen(up[0], "r");
}

// Sends one line of script, and gives its value, if it has one.
static unsigned long ask(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vfprintf(to_core, format, arguments);
    va_end(arguments);
    fputc('\n', to_core);
    fflush(to_core);

    char answer[512];
    if (!fgets(answer, sizeof answer, from_core)) die("the core has gone");
    if (strncmp(answer, "error", 5) == 0) die(answer);
    const char *value = strrchr(answer, '=');
    return value ? strtoul(value + 1, NULL, 0) : 0;
}

static void store(unsigned address, const void *bytes, size_t count) {
    for (size_t at = 0; at < count; at++) ask("poke %zu %u", address + at, ((const uint8_t *)bytes)[at]);
}

// Runs one command on the first sector or track, and checks its completion code.
static void execute(uint8_t command, uint8_t subfunction, unsigned data) {
    struct headstack_xy751_iopb iopb = {
        .command = command,
        .subfunction = subfunction,
        .level = 1,
        .count = {0, 1},
        .data_modifier = SUPERVISOR_DATA,
        .data_address = {0, 0, data >> 8, data & 0xFF},
    };
    store(IOPB, &iopb, sizeof iopb);
    ask("write %u %u", XY(REG_ADDRESS_1), IOPB >> 8);
    ask("write %u %u", XY(REG_MODIFIER), SUPERVISOR_DATA);
    ask("write %u %u", XY(REG_CSR), XY(CONTROL_AIO));
    ask("irq 100ms");
    ask("write %u %u", XY(REG_CSR), XY(CONTROL_CRIO));
    size_t code = IOPB + offsetof(struct headstack_xy751_iopb, completion_code);
    if (ask("peek %zu", code) != XY(CODE_SUCCESS)) die("the command failed");
}

int main(int count, char **arguments) {
    if (count < 2) die("usage: disk headstack run xy751 - --drive 0=MODEL");
    start(arguments + 1);

    static const char text[] = "Read back from the medium.";
    store(WRITTEN, text, sizeof text);
    execute(XY(COMMAND_FORMAT), XY(SUBFUNCTION_FORMAT), 0);
    execute(XY(COMMAND_WRITE), XY(SUBFUNCTION_WRITE), WRITTEN);
    execute(XY(COMMAND_READ), XY(SUBFUNCTION_READ), READ_BACK);
    for (size_t at = 0; at < strlen(text); at++) putchar((int)ask("peek %zu", READ_BACK + at));
    putchar('\n');
    return 0;
}
