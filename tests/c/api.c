/* Every function of the C API, rightly and wrongly used. The arguments are a planet folder with a
 * radius of 1,000 km, no heights, and a damaged Surf tile, and a scenario to open on it. */
#include <math.h>
#include <stdatomic.h>

#include "expect.h"

enum { SIDE = 32, PIXELS = SIDE * SIDE, CENTRE = PIXELS / 2 + SIDE / 2 };
static const double RADIUS_M = 1e6;

static uint8_t rgba[4 * PIXELS];
static float distance_m[PIXELS];

static void count_damage(void *count, terrella_status kind, const char *message) {
    EXPECT(kind == TERRELLA_ERROR_BAD_DATA && strstr(message, "000001.dds"));
    atomic_fetch_add((atomic_int *)count, 1);
}

static void count_wakes(void *count) { atomic_fetch_add((atomic_int *)count, 1); }

static int is_near(double a, double b, double tolerance) { return fabs(a - b) <= tolerance; }

/* Straight down from 100 m over 0 N 90 E, where up is y, east is -x and north is z. */
static terrella_view looking_down(const terrella_planet *planet) {
    terrella_view view = {.struct_size = sizeof view, .width_px = SIDE, .height_px = SIDE};
    OK(terrella_planet_place(planet, 0, 90, 100, 0, -90, 0, view.position, view.orientation));
    return view;
}

static void planets_that_do_not_open(void) {
    terrella_planet_options options = {.struct_size = sizeof options, .path = "no/such/planet"};
    terrella_planet *planet = (terrella_planet *)&options;
    FAILS(terrella_planet_create(&options, &planet), TERRELLA_ERROR_NOT_FOUND, "no/such/planet");
    EXPECT(planet == NULL);
    INVALID(terrella_planet_create(NULL, &planet), "`options` is null");
    INVALID(terrella_planet_create(&options, NULL), "`planet` is null");
    options = (terrella_planet_options){.struct_size = sizeof options, .overlay_count = 1};
    INVALID(terrella_planet_create(&options, &planet), "`overlays` is null");
    options.overlays = (const char *[]){"no/such/overlay"};
    FAILS(terrella_planet_create(&options, &planet), TERRELLA_ERROR_NOT_FOUND, "no/such/overlay");
    options.body = "\xff";
    INVALID(terrella_planet_create(&options, &planet), "UTF-8");
    options.struct_size = 0;
    INVALID(terrella_planet_create(&options, &planet), "struct_size");
    options.struct_size = sizeof options + 8;
    INVALID(terrella_planet_create(&options, &planet), "sizeof(terrella_planet_options)");
}

/* Opening services sends no request, and nothing here asks for a tile. */
static void services_and_credits(void) {
    terrella_planet_options options = {.struct_size = sizeof options};
    terrella_network_options network = {.struct_size = sizeof network,
                                        .heights = "http://127.0.0.1/{z}/{x}/{y}.png",
                                        .credits = "First\nSecond",
                                        .cache_limit_bytes = 1};
    terrella_planet *planet;
    char text[200];
    size_t size;
    OK(terrella_planet_create_online(&options, &network, &planet));
    OK(terrella_planet_credits(planet, NULL, 0, &size));
    INVALID(terrella_planet_credits(planet, text, size - 1, &size), "bytes");
    OK(terrella_planet_credits(planet, text, sizeof text, &size));
    EXPECT(size == strlen(text) + 1 && strstr(text, "First\nSecond\nNASA") == text);
    OK(terrella_planet_destroy(planet));
    INVALID(terrella_planet_create_online(&options, NULL, &planet), "`network` is null");
    network.heights = "http://127.0.0.1/{z}.png";
    INVALID(terrella_planet_create_online(&options, &network, &planet), "template for heights");
}

static void scenario(const char *folder, const char *path) {
    terrella_planet_options options = {
        .struct_size = sizeof options, .path = folder, .overlays = &path, .overlay_count = 1};
    terrella_planet *planet;
    double eye[3], turn[4], fov_deg, mjd;
    OK(terrella_planet_create(&options, &planet));
    OK(terrella_planet_scenario_view(planet, eye, turn, &fov_deg, &mjd));
    EXPECT(is_near(eye[1], -3 * RADIUS_M, 1e-3) && fov_deg == 30 && mjd == 52000);
    INVALID(terrella_planet_scenario_view(planet, eye, turn, NULL, &mjd), "`vertical_fov_deg`");
    OK(terrella_planet_destroy(planet));
    options.overlay_count = 0;
    OK(terrella_planet_create(&options, &planet));
    FAILS(terrella_planet_scenario_view(planet, eye, turn, &fov_deg, &mjd),
          TERRELLA_ERROR_NOT_FOUND, "scenario");
    OK(terrella_planet_destroy(planet));
}

static void questions_with_no_gpu(const terrella_planet *planet) {
    double value, normal[3], turn[4], matrix[16];
    OK(terrella_planet_radius(planet, &value));
    EXPECT(value == RADIUS_M);
    OK(terrella_planet_height(planet, 1, 2, &value));
    EXPECT(value == 0);
    OK(terrella_planet_normal(planet, 0, 90, normal));
    EXPECT(is_near(normal[1], 1, 1e-9));
    OK(terrella_time_parse("2000-01-01T12:00Z", &value));
    EXPECT(is_near(value, 51544.5, 1e-3));

    terrella_view view = looking_down(planet);
    terrella_hit hit = {.struct_size = sizeof hit};
    OK(terrella_planet_cast_ray(planet, view.position, (double[]){0, -2, 0}, INFINITY, &hit));
    EXPECT(hit.is_hit && is_near(hit.distance_m, 100, 1e-6) && is_near(hit.lng_deg, 90, 1e-9));
    OK(terrella_planet_cast_ray(planet, view.position, normal, INFINITY, &hit));
    EXPECT(!hit.is_hit && hit.struct_size == sizeof hit);
    view.vertical_fov_deg = 90;
    OK(terrella_view_matrix(&view, matrix));
    EXPECT(is_near(matrix[0], -1, 1e-9) && is_near(matrix[9], 1, 1e-9) && matrix[14] == 0.05);

    INVALID(terrella_planet_radius(NULL, &value), "`planet`");
    INVALID(terrella_planet_height(planet, 91, 0, &value), "latitude 91");
    INVALID(terrella_planet_height(planet, 0, 0, NULL), "`height_m`");
    INVALID(terrella_planet_normal(planet, 0, NAN, normal), "longitude");
    INVALID(terrella_planet_normal(planet, 0, 0, NULL), "`normal`");
    INVALID(terrella_planet_place(planet, 0, 0, NAN, 0, 0, 0, normal, turn), "finite");
    INVALID(terrella_planet_place(planet, 0, 0, 0, 0, 0, 0, normal, NULL), "`orientation`");
    INVALID(terrella_planet_cast_ray(planet, NULL, normal, 1, &hit), "`origin`");
    INVALID(terrella_planet_cast_ray(planet, view.position, normal, -1, &hit), "reach");
    INVALID(terrella_planet_cast_ray(planet, view.position, normal, 1, NULL), "`hit`");
    INVALID(terrella_time_parse("noon", &value), "`noon`");
    INVALID(terrella_time_parse(NULL, &value), "`text`");
    INVALID(terrella_view_matrix(&view, NULL), "`matrix`");
}

static void globes_that_cannot_be_made(const terrella_planet *planet) {
    terrella_globe *globe;
    terrella_window window = {.struct_size = sizeof window};
    const uint32_t size = sizeof(terrella_globe_options);
    const struct {
        terrella_globe_options options;
        const char *words;
    } cases[] = {{{.struct_size = size, .workers = 257}, "workers"},
                 {{.struct_size = size, .quality = 4}, "`quality`"},
                 {{.struct_size = size, .memory_bytes = 1}, "MiB"},
                 {{.struct_size = size, .window = &window}, "`system`"}};
    for (size_t index = 0; index < sizeof cases / sizeof *cases; index++) {
        INVALID(terrella_globe_create(planet, &cases[index].options, &globe), cases[index].words);
    }
    for (window.system = TERRELLA_WINDOW_X11; window.system <= TERRELLA_WINDOW_APPKIT;
         window.system++) {
        INVALID(terrella_globe_create(planet, &cases[3].options, &globe), "is null");
    }
    INVALID(terrella_globe_create(NULL, &cases[0].options, &globe), "`planet`");
}

static void pictures_and_picking(terrella_globe *globe, terrella_view view) {
    double height_m;
    OK(terrella_globe_height(globe, 0, 90, &height_m));
    EXPECT(isnan(height_m));
    FAILS(terrella_globe_settle(globe, &view, 0), TERRELLA_ERROR_TIMED_OUT, "missing");
    OK(terrella_globe_prefetch(globe, (terrella_view[]){view, view}, 2));
    OK(terrella_globe_prefetch(globe, NULL, 0));

    /* The ray through the top left corner runs as far west and north as it goes down. */
    memcpy(view.edges, (double[]){-1, 0, 0, 1}, sizeof view.edges);
    view.has_sun = view.has_exposure = 1;
    view.sun_lng_deg = 90;
    view.effects_off = UINT32_MAX;
    OK(terrella_globe_settle(globe, &view, INFINITY));
    OK(terrella_globe_render(globe, &view, rgba, distance_m, PIXELS));
    EXPECT(is_near(distance_m[PIXELS - 1], 100, 1) && rgba[0] > 100 && rgba[3] == 255);
    terrella_hit hit = {.struct_size = sizeof hit};
    OK(terrella_globe_pick(globe, &view, 0, 0, &hit));
    EXPECT(hit.is_hit && is_near(hit.position[0], 100, 0.1) && is_near(hit.position[2], 100, 0.1));
    OK(terrella_globe_height(globe, 0, 90, &height_m));
    EXPECT(height_m == 0);
    terrella_stats stats = {.struct_size = sizeof stats};
    OK(terrella_globe_stats(globe, &stats));
    EXPECT(stats.patches > 0 && stats.triangles > 0 && stats.missing == 0 &&
           stats.tiles_failed == 1);

    view.sun_lng_deg = -90;
    OK(terrella_globe_render(globe, &view, rgba, NULL, PIXELS));
    EXPECT(rgba[0] < 30);
}

/* The red of the pixel that is so far right of Paris. */
static int red_by_paris(terrella_globe *globe, const terrella_view *view, int right_px) {
    enum { WIDE = 161, HIGH = 41 };
    static uint8_t pixels[WIDE * HIGH * 4];
    terrella_view wide = *view;
    wide.width_px = WIDE;
    wide.height_px = HIGH;
    OK(terrella_globe_settle(globe, &wide, INFINITY));
    OK(terrella_globe_render(globe, &wide, pixels, NULL, WIDE * HIGH));
    return pixels[4 * (HIGH / 2 * WIDE + WIDE / 2 + right_px)];
}

static void labels(void) {
    terrella_planet *earth;
    terrella_globe *globe;
    OK(terrella_planet_create(
        &(terrella_planet_options){.struct_size = sizeof(terrella_planet_options)}, &earth));
    OK(terrella_globe_create(
        earth, &(terrella_globe_options){.struct_size = sizeof(terrella_globe_options)}, &globe));
    terrella_view view = {.struct_size = sizeof view, .has_exposure = 1, .exposure_ev = -20};
    view.effects_off = ~(uint32_t)TERRELLA_EFFECT_LABELS;
    OK(terrella_planet_place(earth, 48.8686, 2.3314, 1e5, 0, -90, 0, view.position,
                             view.orientation));
    EXPECT(red_by_paris(globe, &view, 0) == 255 && red_by_paris(globe, &view, -4) < 30);
    OK(terrella_globe_set_scale_factor(globe, 1.7));
    EXPECT(red_by_paris(globe, &view, -4) == 255);
    OK(terrella_globe_switch_labels(globe, "capital", 0));
    EXPECT(red_by_paris(globe, &view, 0) < 30);

    size_t count;
    terrella_label_type type = {.struct_size = sizeof type};
    OK(terrella_globe_label_type_count(globe, &count));
    OK(terrella_globe_label_type(globe, 0, &type));
    EXPECT(!strcmp(type.name, "Capital") && !strcmp(type.group, "places"));
    EXPECT(!type.is_on && type.colour[1] == 224);
    INVALID(terrella_globe_label_type(globe, count, &type), "`index`");
    INVALID(terrella_globe_switch_labels(globe, "towns", 1), "Capital, City");
    INVALID(terrella_globe_switch_labels(globe, NULL, 1), "`name`");
    INVALID(terrella_globe_set_scale_factor(globe, NAN), "scale factor");
    OK(terrella_globe_destroy(globe));
    OK(terrella_planet_destroy(earth));
}

static void wrong_views(terrella_globe *globe, const terrella_view good) {
    terrella_view bad[] = {good, good, good, good, good, good};
    bad[0].show = 4;
    bad[1].vertical_fov_deg = 180;
    bad[2].vertical_fov_deg = bad[2].edges[0] = 1;
    bad[3].time_mjd = NAN;
    bad[4].pixel_error = -1;
    bad[5].width_px = bad[5].height_px = UINT32_MAX;
    const char *words[] = {"`show`", "field of view", "not both",
                           "date",   "pixel error",   "4294967295"};
    for (size_t index = 0; index < sizeof bad / sizeof *bad; index++) {
        INVALID(terrella_globe_render(globe, &bad[index], rgba, NULL, PIXELS), words[index]);
        INVALID(terrella_globe_settle(globe, &bad[index], 1), words[index]);
        INVALID(terrella_globe_prefetch(globe, &bad[index], 1), words[index]);
    }
    terrella_hit hit = {.struct_size = sizeof hit};
    OK(terrella_globe_settle(globe, &good, INFINITY));
    INVALID(terrella_globe_pick(globe, &good, NAN, 0, &hit), "ray");
    INVALID(terrella_globe_render(globe, &good, rgba, NULL, PIXELS - 1), "`pixel_count`");
    INVALID(terrella_globe_render(globe, &good, NULL, NULL, PIXELS), "`rgba`");
    INVALID(terrella_globe_render(globe, NULL, rgba, NULL, PIXELS), "`view`");
    INVALID(terrella_globe_render(NULL, &good, rgba, NULL, PIXELS), "`globe`");
    INVALID(terrella_globe_settle(globe, &good, NAN), "`timeout_s`");
    INVALID(terrella_globe_present(globe, &good), "no window");
    INVALID(terrella_globe_stats(globe, &(terrella_stats){0}), "struct_size");
}

static void objects(terrella_globe *globe, terrella_view view) {
    const float positions[] = {-9, -9, 0, 9, -9, 0, 0, 9, 0};
    const float uvs[] = {0.75f, 0, 0.75f, 0, 0.75f, 0};
    const uint32_t indices[] = {0, 1, 2};
    const uint8_t pixels[] = {1, 2, 3, 255, 200, 100, 50, 255};
    terrella_mesh *mesh;
    terrella_image *image;
    INVALID(terrella_mesh_create(positions, NULL, NULL, 2, indices, 1, &mesh), "number 2");
    INVALID(terrella_mesh_create(NULL, NULL, NULL, 3, indices, 1, &mesh), "`positions`");
    INVALID(terrella_mesh_create(positions, NULL, NULL, SIZE_MAX, indices, 1, &mesh),
            "cannot hold");
    INVALID(terrella_image_create(3, 1, pixels, sizeof pixels, &image), "3x1");
    OK(terrella_mesh_create(positions, NULL, uvs, 3, indices, 1, &mesh));
    OK(terrella_image_create(2, 1, pixels, sizeof pixels, &image));

    terrella_object object = {.struct_size = sizeof object,
                              .image = image,
                              .position = {0, RADIUS_M + 60, 0},
                              .colour = {1, 1, 0}};
    memcpy(object.orientation, view.orientation, sizeof object.orientation);
    INVALID(terrella_globe_set_objects(globe, &object, 1), "`mesh`");
    INVALID(terrella_globe_set_objects(globe, NULL, 1), "`objects`");
    object.mesh = mesh;
    OK(terrella_globe_set_objects(globe, &object, 1));
    OK(terrella_mesh_destroy(mesh));
    OK(terrella_image_destroy(image));
    view.show = TERRELLA_SHOW_ALBEDO;
    OK(terrella_globe_settle(globe, &view, INFINITY));
    OK(terrella_globe_render(globe, &view, rgba, distance_m, PIXELS));
    EXPECT(!memcmp(&rgba[4 * CENTRE], (uint8_t[]){200, 100, 0}, 3));
    EXPECT(is_near(distance_m[CENTRE], 40, 0.1));
    OK(terrella_globe_set_objects(globe, NULL, 0));
    OK(terrella_globe_render(globe, &view, rgba, distance_m, PIXELS));
    EXPECT(is_near(distance_m[CENTRE], 100, 2));
}

int main(int argc, char **argv) {
    EXPECT(argc == 3 && !*terrella_last_error());
    planets_that_do_not_open();
    services_and_credits();
    scenario(argv[1], argv[2]);

    atomic_int damage = 0, wakes = 0;
    terrella_planet *planet;
    terrella_planet_options source = {
        .struct_size = sizeof source, .path = argv[1], .log = count_damage, .user_data = &damage};
    OK(terrella_planet_create(&source, &planet));
    questions_with_no_gpu(planet);
    globes_that_cannot_be_made(planet);

    terrella_globe *globe;
    terrella_globe_options options = {
        .struct_size = sizeof options, .wake = count_wakes, .user_data = &wakes};
    OK(terrella_globe_create(planet, &options, &globe));
    const terrella_view view = looking_down(planet);
    OK(terrella_planet_destroy(planet));
    pictures_and_picking(globe, view);
    wrong_views(globe, view);
    objects(globe, view);
    OK(terrella_globe_destroy(globe));
    EXPECT(damage == 1 && wakes > 0);
    labels();

    INVALID(terrella_planet_destroy(NULL), "`planet`");
    INVALID(terrella_globe_destroy(NULL), "`globe`");
    INVALID(terrella_mesh_destroy(NULL), "`mesh`");
    INVALID(terrella_image_destroy(NULL), "`image`");
    puts(terrella_version());
    return EXIT_SUCCESS;
}
