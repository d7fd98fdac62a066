//! Keeps the C library from hoarding the memory of decoders that have closed.

/// Has large blocks, such as frames, go back to the system as soon as they are freed. It holds for
/// the whole process, so only the command asks for it.
///
/// glibc begins that way, but gives it up with the first such block that is freed. From then on
/// frames come from the arena of the thread that decodes them, and each loop or cut has new
/// threads, which in time leave a decoder's worth of free memory in every arena.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[expect(unsafe_code, reason = "the standard library does not tune malloc")]
pub fn return_freed_frames() {
    use std::{ffi::c_int, thread, time::Duration};

    const M_MMAP_THRESHOLD: c_int = -3;
    const M_ARENA_MAX: c_int = -8;

    // SAFETY: these are their signatures in `malloc.h`. They lock, and take any value.
    unsafe extern "C" {
        safe fn mallopt(parameter: c_int, value: c_int) -> c_int;
        safe fn malloc_trim(pad: usize) -> c_int;
    }
    mallopt(M_MMAP_THRESHOLD, 128 << 10);
    // The smaller blocks of each decoder would spread in the same way.
    mallopt(M_ARENA_MAX, 2);
    // The holes that they leave still add up to some megabytes an hour.
    crate::sync::spawn("trim", || {
        loop {
            thread::sleep(Duration::from_secs(30));
            malloc_trim(0);
        }
    });
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn return_freed_frames() {}
