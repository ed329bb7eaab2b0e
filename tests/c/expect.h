/* Checks that hold whether or not NDEBUG is set. */
#ifndef EXPECT_H
#define EXPECT_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "terrella.h"

static inline void expect(int is_true, const char *what, int line) {
    if (!is_true) {
        fprintf(stderr, "line %d: %s (last error: %s)\n", line, what, terrella_last_error());
        exit(EXIT_FAILURE);
    }
}

#define EXPECT(condition) expect(condition, #condition, __LINE__)
#define OK(call) EXPECT((call) == TERRELLA_OK)
#define FAILS(call, status, words)                                                                 \
    EXPECT((call) == (status) && strstr(terrella_last_error(), words))
#define INVALID(call, words) FAILS(call, TERRELLA_ERROR_INVALID_ARGUMENT, words)

#endif
