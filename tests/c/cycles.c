/* Creates, uses and destroys a planet and a globe 200 times. After each time, it prints the
 * process's threads, open files and bytes of heap in use, and its resident kilobytes. */
#include <dirent.h>
#include <malloc.h>
#include <math.h>

#include "expect.h"

enum { CYCLES = 200, SIDE = 16 };

static long entries(const char *path) {
    DIR *folder = opendir(path);
    EXPECT(folder != NULL);
    long count = 0;
    while (readdir(folder)) {
        count++;
    }
    closedir(folder);
    return count;
}

static long resident_kib(void) {
    FILE *file = fopen("/proc/self/status", "r");
    EXPECT(file != NULL);
    char line[256];
    long kib = 0;
    while (fgets(line, sizeof line, file) && sscanf(line, "VmRSS: %ld", &kib) != 1) {
    }
    fclose(file);
    return kib;
}

static void cycle(int is_settled) {
    terrella_planet *planet;
    terrella_globe *globe;
    OK(terrella_planet_create(
        &(terrella_planet_options){.struct_size = sizeof(terrella_planet_options)}, &planet));
    OK(terrella_globe_create(
        planet, &(terrella_globe_options){.struct_size = sizeof(terrella_globe_options)}, &globe));
    terrella_view view = {.struct_size = sizeof view,
                          .width_px = SIDE,
                          .height_px = SIDE,
                          .show = TERRELLA_SHOW_ALBEDO};
    OK(terrella_planet_place(planet, 0, 0, 1e7, 0, -90, 0, view.position, view.orientation));
    if (is_settled) {
        OK(terrella_globe_settle(globe, &view, INFINITY));
    }
    uint8_t rgba[4 * SIDE * SIDE];
    OK(terrella_globe_render(globe, &view, rgba, NULL, SIDE * SIDE));
    OK(terrella_globe_destroy(globe));
    OK(terrella_planet_destroy(planet));
}

int main(void) {
    for (int index = 0; index < CYCLES; index++) {
        /* The rest are destroyed while their tiles load. */
        cycle(index % 4 == 0);
        struct mallinfo2 heap = mallinfo2();
        printf("%ld %ld %zu %ld\n", entries("/proc/self/task"), entries("/proc/self/fd"),
               heap.uordblks + heap.hblkhd, resident_kib());
    }
    return EXIT_SUCCESS;
}
