//! A machine whose best GPU cannot present to the window.

use std::fs;

use super::bounds_of;
use crate::support::{Clip, Desktop, Folder, Process, Ran, eventually};

/// Software Vulkan, dressed up as a graphics card that no screen is plugged into.
const DRIVER: &str = r#"
#include <dlfcn.h>
#include <stdint.h>
#include <string.h>

static void *real(const char *name) { return dlsym(dlopen("libvulkan_lvp.so", RTLD_NOW), name); }

static void (*real_properties)(void *, uint32_t *);
static void properties(void *device, uint32_t *fields) {
    enum { DEVICE_TYPE = 4, DISCRETE_GPU = 2 };
    real_properties(device, fields);
    fields[DEVICE_TYPE] = DISCRETE_GPU;
}

static int can_present(void *device, uint32_t queue, uint64_t surface, uint32_t *answer) {
    *answer = 0;
    return 0;
}

int vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t *version) {
    return ((int (*)(uint32_t *))real(__func__))(version);
}

void *vk_icdGetInstanceProcAddr(void *instance, const char *name) {
    void *function = ((void *(*)(void *, const char *))real(__func__))(instance, name);
    if (function && !strcmp(name, "vkGetPhysicalDeviceProperties")) {
        real_properties = function;
        return properties;
    }
    return strcmp(name, "vkGetPhysicalDeviceSurfaceSupportKHR") ? function : can_present;
}
"#;

#[test]
fn another_gpu_draws_if_the_best_cannot_present() {
    let folder = Folder::new();
    Clip::PLAIN.write(&folder, "clip.mp4");
    folder.write("card.c", DRIVER);
    let compiled = folder
        .command("cc", "-shared -fPIC card.c -o card.so -ldl")
        .status();
    assert!(compiled.unwrap().success());
    for (name, library) in [
        ("card.json", "./card.so"),
        ("software.json", "libvulkan_lvp.so"),
    ] {
        let driver = format!(r#"{{"library_path": "{library}", "api_version": "1.3.0"}}"#);
        folder.write(
            name,
            format!(r#"{{"file_format_version": "1.0.0", "ICD": {driver}}}"#),
        );
    }
    let desktop = Desktop::new(&folder);
    let play = |drivers: &str| {
        let mut command = desktop.command("clip.mp4 --size 320x180 --loop --no-controls");
        command.env("VK_ICD_FILENAMES", drivers);
        command
    };

    let alone: Ran = play("./card.json").output().unwrap().into();
    alone.failed_with(2, &["can draw on this display"]);

    let errors = fs::File::create(folder.path("errors")).unwrap();
    let _player = Process::start(play("./card.json:./software.json").stderr(errors));
    eventually("the picture", || {
        assert_eq!(fs::read_to_string(folder.path("errors")).unwrap(), "");
        bounds_of(&desktop.screenshot(320, 180), [255, 0, 0])
    });
}
