// terrella: a real-time planetary terrain renderer. SPDX-License-Identifier: MIT OR Apache-2.0
//
// Results. A function returns TERRELLA_OK or an error, whose text terrella_last_error gives.
//
// Structs. Start each with all zeros and set its struct_size, also for one that terrella fills in:
//     terrella_view view = {.struct_size = sizeof view};
// A field left at 0 takes its default. Later releases add fields only at the end, so a program goes
// on working with a newer library.
//
// Pointers. None may be null unless its comment says so; a null one is an error. Any other must be
// aligned and valid for as many values as its comment gives. terrella copies what it needs before it
// returns, except for a window and the callbacks with their user_data. Text is UTF-8. A handle must
// not be used once it is destroyed, nor be destroyed while a call uses it.
//
// Callbacks. They come on any thread, several at once, and must not call terrella or throw.
//
// Frames. Planet-fixed is right-handed, in metres: x through 0 N 0 E, y through 0 N 90 E, and z
// through the north pole. An orientation is the quaternion x, y, z, w that rotates into that frame.

#ifndef TERRELLA_H
#define TERRELLA_H

// Made by scripts/header from src/capi/. Do not edit.

#include <stddef.h>
#include <stdint.h>

// No multisampling, and the fewest samples of everything.
#define TERRELLA_QUALITY_LOW 1

// The default on integrated and software adapters.
#define TERRELLA_QUALITY_MEDIUM 2

// The default on discrete GPUs.
#define TERRELLA_QUALITY_HIGH 3

// The sky, haze, and the colour of sunlight.
#define TERRELLA_EFFECT_ATMOSPHERE (1 << 0)

// The cloud layer, and with it its shadows.
#define TERRELLA_EFFECT_CLOUDS (1 << 1)

// The clouds' shadows on the ground.
#define TERRELLA_EFFECT_CLOUD_SHADOWS (1 << 2)

// The shadows that mountains cast.
#define TERRELLA_EFFECT_SHADOWS (1 << 3)

// The Sun's glint and the sky's reflection on water.
#define TERRELLA_EFFECT_SPECULAR (1 << 4)

// Night lights.
#define TERRELLA_EFFECT_LIGHTS (1 << 5)

// Made-up fine texture where the imagery is magnified.
#define TERRELLA_EFFECT_DETAIL (1 << 6)

// The stars.
#define TERRELLA_EFFECT_STARS (1 << 7)

// All names, markers and grids. `terrella_globe_switch_labels` chooses among them.
#define TERRELLA_EFFECT_LABELS (1 << 8)

// Surface bases.
#define TERRELLA_EFFECT_BASES (1 << 9)

// Planetary rings, and their shadows.
#define TERRELLA_EFFECT_RINGS (1 << 10)

// The planet as it would look.
#define TERRELLA_SHOW_LIT 0

// The surface colours exactly as stored, unlit, on black.
#define TERRELLA_SHOW_ALBEDO 1

// A colour for each level of patch.
#define TERRELLA_SHOW_LEVELS 2

// The edges of the triangles.
#define TERRELLA_SHOW_WIREFRAME 3

// `display` is Xlib's `Display *`, and `x11_window` the `Window`.
#define TERRELLA_WINDOW_X11 1

// `display` is the `wl_display *`, and `window` the `wl_surface *`.
#define TERRELLA_WINDOW_WAYLAND 2

// `display` is the `HINSTANCE`, and `window` the `HWND`.
#define TERRELLA_WINDOW_WIN32 3

// `window` is the `NSView *`. Create the globe on the main thread.
#define TERRELLA_WINDOW_APPKIT 4

// How a call ended. Later releases may add kinds of error.
typedef enum {
    // It succeeded.
    TERRELLA_OK = 0,
    // An argument is null, is out of range, or does not fit the others.
    TERRELLA_ERROR_INVALID_ARGUMENT = 1,
    // There is nothing to open at the given place.
    TERRELLA_ERROR_NOT_FOUND = 2,
    // Reading or writing failed.
    TERRELLA_ERROR_IO = 3,
    // A file is damaged or is not of the expected format.
    TERRELLA_ERROR_BAD_DATA = 4,
    // There is no graphics device, or it is lost. Destroy the globe and create another.
    TERRELLA_ERROR_GPU = 5,
    // The time allowed ran out.
    TERRELLA_ERROR_TIMED_OUT = 6,
    // A bug in terrella. Destroy the handles that the call was given.
    TERRELLA_ERROR_INTERNAL = 7,
} terrella_status;

// A planet on a graphics device, with its loader threads. One thread at a time may use it.
typedef struct terrella_globe terrella_globe;

// The texture of an object. It belongs to no globe, and any number of threads may use it at once.
typedef struct terrella_image terrella_image;

// The shape of an object. It belongs to no globe, and any number of threads may use it at once.
typedef struct terrella_mesh terrella_mesh;

// A body and the sources of its tiles. Any number of threads may use it at once.
typedef struct terrella_planet terrella_planet;

// A native window. It and its display must outlive the globe that draws into it.
typedef struct {
    uint32_t struct_size;
    // One of `TERRELLA_WINDOW_*`, which say what the other fields hold.
    uint32_t system;
    void *display;
    void *window;
    uint64_t x11_window;
} terrella_window;

// The settings that are fixed for the life of a globe.
typedef struct {
    uint32_t struct_size;
    // How many threads load tiles, up to 256. By default one for each core.
    uint32_t workers;
    // A hard limit on the memory for tiles, main and GPU together. 512 MiB by default.
    uint64_t memory_bytes;
    // One of `TERRELLA_QUALITY_*`. By default it follows from the kind of adapter.
    uint32_t quality;
    // The window for `terrella_globe_present`. May be null.
    const terrella_window *window;
    // Called whenever a tile has arrived, so that the next frame would differ. May be null.
    void (*wake)(void *user_data);
    // Passed to `wake`.
    void *user_data;
} terrella_globe_options;

// One picture. It needs its size, and the place that `terrella_planet_place` can fill in.
typedef struct {
    uint32_t struct_size;
    // In physical pixels. With either at 0, nothing is drawn.
    uint32_t width_px;
    uint32_t height_px;
    // One of `TERRELLA_SHOW_*`.
    uint32_t show;
    // The camera's: planet-fixed, in metres.
    double position[3];
    // From the camera's frame, which has x right and y up and looks along -z.
    double orientation[4];
    // 45 by default.
    double vertical_fov_deg;
    // In place of the field of view, any perspective: where the picture's left, right, bottom and top
    // edges cross a plane 1 m ahead.
    double edges[4];
    // The distance of the near plane, 0.05 by default. There is no far plane.
    double near_m;
    // A Modified Julian Date, as `terrella_time_parse` gives. By default noon on 20 June 2024.
    double time_mjd;
    // How many pixels the drawn ground may be from the true ground. 2 by default.
    double pixel_error;
    // The `TERRELLA_EFFECT_*` bits of what to leave out. All ones is bare sunlit terrain.
    uint32_t effects_off;
    // Unless 0, the Sun stands over `sun_lat_deg` and `sun_lng_deg`, whatever the time.
    uint32_t has_sun;
    double sun_lat_deg;
    double sun_lng_deg;
    // Unless 0, the exposure is fixed at `exposure_ev` stops, where 0 suits sunlit ground.
    uint32_t has_exposure;
    double exposure_ev;
} terrella_view;

// A mesh at a place, in the same light and air as the ground.
typedef struct {
    uint32_t struct_size;
    const terrella_mesh *mesh;
    // May be null, which is the same as white.
    const terrella_image *image;
    // Of the mesh's origin: planet-fixed, in metres.
    double position[3];
    // From the mesh's frame. `terrella_planet_place` suits one with y up and its nose along -z.
    double orientation[4];
    // Multiplies the image: linear red, green and blue from 0 to 1. It has no default: 0 is black.
    float colour[3];
    // How brightly its colours glow by themselves, where 1 is as in full sunlight.
    float emission;
} terrella_object;

// Where a ray met the ground.
typedef struct {
    uint32_t struct_size;
    // 1 if it did. Otherwise this and all that follows is 0.
    uint32_t is_hit;
    // Planet-fixed, in metres.
    double position[3];
    double lat_deg;
    double lng_deg;
    // Above the planet's sphere.
    double height_m;
    // Along the ray.
    double distance_m;
} terrella_hit;

// What a globe is doing.
typedef struct {
    uint32_t struct_size;
    // 1 if another frame of the same view would differ. At 0, the host can sleep until `wake`.
    uint32_t needs_frame;
    // 1 if the view has less detail than it asked for, because of the memory or the device.
    uint32_t over_budget;
    // The deepest level among the visible patches.
    uint32_t max_level;
    // Visible patches.
    uint64_t patches;
    // Triangles of terrain in the last frame.
    uint64_t triangles;
    // Tiles and meshes that are wanted and have not arrived. At 0 the view is settled.
    uint64_t missing;
    // Tiles read so far.
    uint64_t tiles_loaded;
    // Tiles that could not be read.
    uint64_t tiles_failed;
    // Tiles and meshes that have been dropped to make room.
    uint64_t evictions;
    // Allocated for tiles and meshes, in main and GPU memory.
    uint64_t resident_bytes;
} terrella_stats;

// A type of label: a line of the legend, a marker file, a grid and so on.
typedef struct {
    uint32_t struct_size;
    // 1 if it is drawn.
    uint32_t is_on;
    // sRGB red, green and blue.
    uint8_t colour[3];
    // Such as "places", "markers" or "grids".
    char group[32];
    // In UTF-8, such as "Crater" or "celestial-grid".
    char name[512];
} terrella_label_type;

// What to open. All zeros is the built-in Earth.
typedef struct {
    uint32_t struct_size;
    // A planet folder or its URL, an Orbiter root, a scenario or a Terragen file. Null is the
    // built-in Earth.
    const char *path;
    // The body to take from an Orbiter root. Null is the scenario's, or else Earth.
    const char *body;
    // The paths of add-ons to lay over the planet. Later ones win.
    const char *const *overlays;
    size_t overlay_count;
    // Receives each fault that terrella works around, such as a damaged tile, once. May be null.
    void (*log)(void *user_data, terrella_status kind, const char *message);
    // Passed to `log`.
    void *user_data;
} terrella_planet_options;

// What to use of the network. All zeros is no map services, and the usual cache.
//
// A template is the URL of an XYZ, TMS or WMS service, as docs/online.md describes. An empty one
// leaves out the public service of its kind.
typedef struct {
    uint32_t struct_size;
    // 1 uses NASA GIBS and Terrain Tiles on AWS wherever a template is null.
    uint32_t use_public_services;
    // The template for the colour of the surface.
    const char *imagery;
    // The template for heights.
    const char *heights;
    // The template for a map in which water is opaque and land is transparent.
    const char *water;
    // The template for lights at night.
    const char *lights;
    // What the providers of those templates ask to have shown, one credit a line. May be null.
    const char *credits;
    // Where downloads are kept. Null is `TERRELLA_CACHE`, else the platform's cache folder.
    const char *cache_folder;
    // The most that they may take. 0 is 2 GiB, and 1 keeps none.
    uint64_t cache_limit_bytes;
} terrella_network_options;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Opens the best graphics adapter and starts the loader threads.
terrella_status terrella_globe_create(const terrella_planet *planet,
                                      const terrella_globe_options *options,
                                      terrella_globe **globe);

// Ends the threads and frees the device. `wake` is not called after it returns.
terrella_status terrella_globe_destroy(terrella_globe *globe);

// Draws a frame into the globe's window, with the tiles that have arrived, and asks for the rest. The
// view has the window's size. It never waits for a file, but may for the display.
terrella_status terrella_globe_present(terrella_globe *globe,
                                       const terrella_view *view);

// Draws a frame into the host's memory, with the tiles that have arrived, and asks for the rest. It
// waits for the GPU.
//
// Both buffers have room for `pixel_count` pixels, and get unpadded rows from the top. `rgba` takes 4
// bytes a pixel, in sRGB. `distance_m` may be null. It takes the metres from the camera along each
// pixel's ray, and infinity for the sky.
terrella_status terrella_globe_render(terrella_globe *globe,
                                      const terrella_view *view,
                                      uint8_t *rgba,
                                      float *distance_m,
                                      size_t pixel_count);

// Blocks until all the tiles of a view have arrived, for a still. `timeout_s` may be infinite.
terrella_status terrella_globe_settle(terrella_globe *globe,
                                      const terrella_view *view,
                                      double timeout_s);

// Loads for views that are not drawn yet, in the memory that the drawn one leaves. The list stands
// until the next call. With a `count` of 0, `views` may be null.
terrella_status terrella_globe_prefetch(terrella_globe *globe,
                                        const terrella_view *views,
                                        size_t count);

// Sets the objects that every frame shows from now on. With a `count` of 0, `objects` may be null.
terrella_status terrella_globe_set_objects(terrella_globe *globe,
                                           const terrella_object *objects,
                                           size_t count);

// The ground at a point of `view`, which is the one last drawn or settled. The point is in pixels from
// its top left corner.
terrella_status terrella_globe_pick(terrella_globe *globe,
                                    const terrella_view *view,
                                    double x_px,
                                    double y_px,
                                    terrella_hit *hit);

// The height above the sphere of the ground as it was last drawn, or NaN until the first tiles are in.
// It never waits.
terrella_status terrella_globe_height(terrella_globe *globe,
                                      double lat_deg,
                                      double lng_deg,
                                      double *height_m);

// The counters as they stand.
terrella_status terrella_globe_stats(terrella_globe *globe, terrella_stats *stats);

// How many types of label the planet has. This and the next two block while its files are first read.
terrella_status terrella_globe_label_type_count(terrella_globe *globe,
                                                size_t *count);

// One of them, counting from 0.
terrella_status terrella_globe_label_type(terrella_globe *globe,
                                          size_t index,
                                          terrella_label_type *label_type);

// Switches a type by its name, a group, or "all", in any letter case. `is_on` is 0 for off.
terrella_status terrella_globe_switch_labels(terrella_globe *globe,
                                             const char *name,
                                             uint32_t is_on);

// Sets the display's pixels to a point, from 0.1 to 8, and with it the size of labels. It starts at 1.
terrella_status terrella_globe_set_scale_factor(terrella_globe *globe,
                                                double scale_factor);

// As `terrella_planet_create`, with map services laid over `path` and under the overlays, and with a
// choice of cache for them and for any path that is a URL.
terrella_status terrella_planet_create_online(const terrella_planet_options *options,
                                              const terrella_network_options *network,
                                              terrella_planet **planet);

// The credits to show with the planet's picture, in UTF-8, each on a line of its own.
//
// `size` receives the bytes that they take with their final zero. If `capacity` is 0 that is all.
// Otherwise they are written to `text`, and it is an error if they do not fit.
terrella_status terrella_planet_credits(const terrella_planet *planet,
                                        char *text,
                                        size_t capacity,
                                        size_t *size);

// Copies a mesh.
//
// Each vertex has 3 `positions` in metres, 3 `normals` and 2 `uvs` from the image's top left. `uvs` may
// be null, and so may `normals`, for flat shading. Each triangle has 3 `indices`, anticlockwise as seen
// from outside. Its back is not drawn.
terrella_status terrella_mesh_create(const float *positions,
                                     const float *normals,
                                     const float *uvs,
                                     size_t vertex_count,
                                     const uint32_t *indices,
                                     size_t triangle_count,
                                     terrella_mesh **mesh);

// Frees the handle. Objects that have been set keep their mesh.
terrella_status terrella_mesh_destroy(terrella_mesh *mesh);

// Copies an image: rows from the top, of sRGB red, green and blue, and alpha. Where alpha is under a
// half, the surface has a hole.
terrella_status terrella_image_create(uint32_t width_px,
                                      uint32_t height_px,
                                      const uint8_t *rgba,
                                      size_t rgba_bytes,
                                      terrella_image **image);

// Frees the handle. Objects that have been set keep their image.
terrella_status terrella_image_destroy(terrella_image *image);

// Opens a planet. It reads only its config and the headers of its archives.
terrella_status terrella_planet_create(const terrella_planet_options *options,
                                       terrella_planet **planet);

// Frees the handle. Globes that were made from it carry on, and may still call its `log`.
terrella_status terrella_planet_destroy(terrella_planet *planet);

// The radius of the sphere above which heights count.
terrella_status terrella_planet_radius(const terrella_planet *planet, double *radius_m);

// Turns a pilot's terms into the `position` (3 values) and `orientation` (4) of a view or an object.
//
// The altitude is above the sphere and the heading is clockwise from north. A pitch of 0 is level and
// -90 is straight down. Roll is to the right.
terrella_status terrella_planet_place(const terrella_planet *planet,
                                      double lat_deg,
                                      double lng_deg,
                                      double altitude_m,
                                      double heading_deg,
                                      double pitch_deg,
                                      double roll_deg,
                                      double *position,
                                      double *orientation);

// The camera and the date of the scenario that the planet was opened from: the `position` (3 values),
// `orientation` (4), `vertical_fov_deg` and `time_mjd` of a view. It blocks while the vessels load, and
// is `TERRELLA_ERROR_NOT_FOUND` if there is no scenario.
terrella_status terrella_planet_scenario_view(const terrella_planet *planet,
                                              double *position,
                                              double *orientation,
                                              double *vertical_fov_deg,
                                              double *time_mjd);

// The height of the ground above the sphere, from the deepest data. It blocks while tiles load.
terrella_status terrella_planet_height(const terrella_planet *planet,
                                       double lat_deg,
                                       double lng_deg,
                                       double *height_m);

// The ground's planet-fixed unit `normal` (3 values). It blocks while tiles load.
terrella_status terrella_planet_normal(const terrella_planet *planet,
                                       double lat_deg,
                                       double lng_deg,
                                       double *normal);

// Where a ray first meets the ground within `reach_m`, which may be infinite. `origin` and `direction`
// are planet-fixed (3 values each). It blocks while tiles load.
terrella_status terrella_planet_cast_ray(const terrella_planet *planet,
                                         const double *origin,
                                         const double *direction,
                                         double reach_m,
                                         terrella_hit *hit);

// What went wrong in this thread's last call that failed, or "". It is valid until the next one fails.
const char *terrella_last_error(void);

// The library's version, such as "0.1.0".
const char *terrella_version(void);

// The `matrix` (16 values, column by column) from planet-fixed metres relative to the view's position
// to clip space. There y is up, and depth is `near_m` over the distance ahead.
terrella_status terrella_view_matrix(const terrella_view *view,
                                     double *matrix);

// Reads ISO 8601 (UTC unless it says otherwise) or "now", as a Modified Julian Date on the TDB scale.
terrella_status terrella_time_parse(const char *text,
                                    double *time_mjd);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* TERRELLA_H */
