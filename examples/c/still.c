/* A picture of Everest in the program's own memory, written as a PPM file. Its pixels are those of
 *   terrella render --at 27.4,86.9,10000 --pitch -5 --time 2024-10-20T02:30Z --size 640x360
 *
 *   cc examples/c/still.c -Iinclude -Ltarget/release -lterrella -o still
 *   LD_LIBRARY_PATH=target/release ./still everest.ppm
 */
#include <math.h>

#include "check.h"

enum { WIDTH = 640, HEIGHT = 360, PIXELS = WIDTH * HEIGHT };

static uint8_t rgba[4 * PIXELS];
static float distance_m[PIXELS];

static int write_ppm(const char *path) {
    FILE *file = fopen(path, "wb");
    if (!file) {
        return 0;
    }
    fprintf(file, "P6 %d %d 255\n", WIDTH, HEIGHT);
    for (size_t pixel = 0; pixel < PIXELS; pixel++) {
        fwrite(&rgba[4 * pixel], 3, 1, file);
    }
    int is_whole = !ferror(file);
    return fclose(file) == 0 && is_whole;
}

int main(int argc, char **argv) {
    const char *path = argc > 1 ? argv[1] : "everest.ppm";

    terrella_planet *planet;
    terrella_planet_options earth = {.struct_size = sizeof earth};
    check(terrella_planet_create(&earth, &planet));
    terrella_globe *globe;
    terrella_globe_options options = {.struct_size = sizeof options};
    check(terrella_globe_create(planet, &options, &globe));

    terrella_view view = {.struct_size = sizeof view, .width_px = WIDTH, .height_px = HEIGHT};
    check(terrella_planet_place(planet, 27.4, 86.9, 10000, 0, -5, 0, view.position,
                                view.orientation));
    check(terrella_time_parse("2024-10-20T02:30Z", &view.time_mjd));
    check(terrella_globe_settle(globe, &view, INFINITY));
    check(terrella_globe_render(globe, &view, rgba, distance_m, PIXELS));
    printf("the ground at the centre is %.0f m away\n", distance_m[PIXELS / 2 + WIDTH / 2]);

    check(terrella_globe_destroy(globe));
    check(terrella_planet_destroy(planet));
    if (!write_ppm(path)) {
        perror(path);
        return EXIT_FAILURE;
    }
    return EXIT_SUCCESS;
}
