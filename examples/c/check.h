/* Ends an example with terrella's own message if a call fails. */
#ifndef CHECK_H
#define CHECK_H

#include <stdio.h>
#include <stdlib.h>

#include "terrella.h"

static inline void check(terrella_status status) {
    if (status != TERRELLA_OK) {
        fprintf(stderr, "terrella: %s\n", terrella_last_error());
        exit(EXIT_FAILURE);
    }
}

#endif
