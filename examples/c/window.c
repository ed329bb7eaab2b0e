/* The Alps in an SDL2 window. The Left and Right keys turn, a click plants a marker, and Escape
 * ends.
 *
 *   cc examples/c/window.c -Iinclude -Ltarget/release -lterrella $(sdl2-config --cflags --libs) -o
 * window LD_LIBRARY_PATH=target/release ./window
 */
#include <SDL.h>
#include <SDL_syswm.h>

#include "check.h"

typedef struct {
    SDL_Window *window;
    terrella_planet *planet;
    terrella_globe *globe;
    terrella_mesh *marker;
    terrella_view view;
    double heading_deg;
} App;

static void check_sdl(int is_ok) {
    if (!is_ok) {
        fprintf(stderr, "SDL: %s\n", SDL_GetError());
        exit(EXIT_FAILURE);
    }
}

static terrella_window native_window(SDL_Window *window) {
    SDL_SysWMinfo wm;
    SDL_VERSION(&wm.version);
    check_sdl(SDL_GetWindowWMInfo(window, &wm));
    terrella_window native = {.struct_size = sizeof native};
#ifdef SDL_VIDEO_DRIVER_X11
    if (wm.subsystem == SDL_SYSWM_X11) {
        native.system = TERRELLA_WINDOW_X11;
        native.display = wm.info.x11.display;
        native.x11_window = wm.info.x11.window;
    }
#endif
#ifdef SDL_VIDEO_DRIVER_WAYLAND
    if (wm.subsystem == SDL_SYSWM_WAYLAND) {
        native.system = TERRELLA_WINDOW_WAYLAND;
        native.display = wm.info.wl.display;
        native.window = wm.info.wl.surface;
    }
#endif
#ifdef SDL_VIDEO_DRIVER_WINDOWS
    native.system = TERRELLA_WINDOW_WIN32;
    native.display = wm.info.win.hinstance;
    native.window = wm.info.win.window;
#endif
#ifdef SDL_VIDEO_DRIVER_COCOA
    native.system = TERRELLA_WINDOW_APPKIT;
    native.window = SDL_Metal_CreateView(window);
#endif
    return native;
}

/* Comes on a loader thread, and ends the main thread's wait for an event. */
static void wake(void *user_data) {
    (void)user_data;
    SDL_PushEvent(&(SDL_Event){.type = SDL_USEREVENT});
}

/* A pyramid that stands on its tip. */
static terrella_mesh *make_marker(void) {
    const float positions[] = {0,   0,   0,    -500, 2000, 500,  500, 2000,
                               500, 500, 2000, -500, -500, 2000, -500};
    const uint32_t indices[] = {0, 2, 1, 0, 3, 2, 0, 4, 3, 0, 1, 4, 1, 2, 3, 1, 3, 4};
    terrella_mesh *mesh;
    check(terrella_mesh_create(positions, NULL, NULL, 5, indices, 6, &mesh));
    return mesh;
}

static void plant_marker(const App *app, int x, int y) {
    terrella_hit hit = {.struct_size = sizeof hit};
    check(terrella_globe_pick(app->globe, &app->view, x + 0.5, y + 0.5, &hit));
    if (!hit.is_hit) {
        return;
    }
    printf("%.4f,%.4f is %.0f m high\n", hit.lat_deg, hit.lng_deg, hit.height_m);
    fflush(stdout);
    terrella_object marker = {
        .struct_size = sizeof marker, .mesh = app->marker, .colour = {1, 0, 0}, .emission = 0.3f};
    check(terrella_planet_place(app->planet, hit.lat_deg, hit.lng_deg, hit.height_m, 30, 0, 0,
                                marker.position, marker.orientation));
    check(terrella_globe_set_objects(app->globe, &marker, 1));
}

/* Returns whether another frame would differ. */
static int draw(App *app) {
    int width, height;
    SDL_GetWindowSize(app->window, &width, &height);
    app->view.width_px = (uint32_t)width;
    app->view.height_px = (uint32_t)height;
    check(terrella_planet_place(app->planet, 45.6, 7.6, 9000, app->heading_deg, -12, 0,
                                app->view.position, app->view.orientation));
    check(terrella_globe_present(app->globe, &app->view));
    terrella_stats stats = {.struct_size = sizeof stats};
    check(terrella_globe_stats(app->globe, &stats));
    SDL_SetWindowTitle(app->window, stats.missing || stats.needs_frame ? "Loading" : "The Alps");
    return stats.needs_frame;
}

/* Returns 0 when it is time to end. */
static int take_events(App *app) {
    SDL_Event event;
    while (SDL_PollEvent(&event)) {
        SDL_Keycode key = event.type == SDL_KEYDOWN ? event.key.keysym.sym : SDLK_UNKNOWN;
        if (event.type == SDL_QUIT || key == SDLK_ESCAPE) {
            return 0;
        }
        app->heading_deg += 10 * ((key == SDLK_RIGHT) - (key == SDLK_LEFT));
        if (event.type == SDL_MOUSEBUTTONDOWN) {
            plant_marker(app, event.button.x, event.button.y);
        }
    }
    return 1;
}

int main(int argc, char **argv) {
    (void)argc;
    (void)argv;
    check_sdl(SDL_Init(SDL_INIT_VIDEO) == 0);
    App app = {.marker = make_marker(), .view = {.struct_size = sizeof app.view}};
    app.view.effects_off = TERRELLA_EFFECT_CLOUDS;
    app.window = SDL_CreateWindow("Loading", SDL_WINDOWPOS_UNDEFINED, SDL_WINDOWPOS_UNDEFINED, 640,
                                  360, SDL_WINDOW_RESIZABLE);
    check_sdl(app.window != NULL);

    terrella_planet_options earth = {.struct_size = sizeof earth};
    check(terrella_planet_create(&earth, &app.planet));
    terrella_window native = native_window(app.window);
    terrella_globe_options options = {
        .struct_size = sizeof options, .window = &native, .wake = wake};
    check(terrella_globe_create(app.planet, &options, &app.globe));
    do {
        if (!draw(&app)) {
            SDL_WaitEvent(NULL);
        }
    } while (take_events(&app));

    /* The globe goes before its window. */
    check(terrella_globe_destroy(app.globe));
    check(terrella_mesh_destroy(app.marker));
    check(terrella_planet_destroy(app.planet));
    SDL_DestroyWindow(app.window);
    SDL_Quit();
    return EXIT_SUCCESS;
}
