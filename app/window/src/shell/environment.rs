//! Checks beforehand whether a window can open, because the windowing libraries panic if certain
//! system libraries are missing.

const COMMANDS_STILL_WORK: &str = "The commands work without a window: import, export, edit, save, search and \
                      the others that `roost --help` lists.";

/// Each library, and the Debian package that has it.
const X11: &[(&str, &str)] = &[
    ("libX11.so.6", "libx11-6"),
    ("libX11-xcb.so.1", "libx11-xcb1"),
    ("libXcursor.so.1", "libxcursor1"),
    ("libXi.so.6", "libxi6"),
    ("libxkbcommon-x11.so.0", "libxkbcommon-x11-0"),
];
const WAYLAND: &[(&str, &str)] = &[
    ("libwayland-client.so.0", "libwayland-client0"),
    ("libwayland-egl.so.1", "libwayland-egl1"),
    ("libxkbcommon.so.0", "libxkbcommon0"),
    ("libEGL.so.1", "libegl1"),
];

pub fn check() -> Result<(), String> {
    if !cfg!(target_os = "linux") {
        return Ok(());
    }
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let needed = if is_set("WAYLAND_DISPLAY") || is_set("WAYLAND_SOCKET") {
        WAYLAND
    } else if is_set("DISPLAY") {
        X11
    } else {
        return Err(cannot_open(
            "there is no display (neither DISPLAY nor WAYLAND_DISPLAY is set)",
        ));
    };
    let mut missing: Vec<_> =
        needed.iter().copied().filter(|(library, _)| !loads(library)).collect();
    if !loads("libEGL.so.1") && !loads("libGL.so.1") {
        missing.push(("libGL.so.1", "libgl1"));
    }
    report_missing(&missing)
}

fn report_missing(missing: &[(&str, &str)]) -> Result<(), String> {
    if missing.is_empty() {
        return Ok(());
    }
    let (libraries, packages): (Vec<_>, Vec<_>) = missing.iter().copied().unzip();
    let libraries = libraries.join(", ");
    let packages = packages.join(" ");
    Err(cannot_open(&format!(
        "the system lacks {libraries} (on Debian or Ubuntu: apt install {packages})"
    )))
}

#[expect(unsafe_code)]
fn loads(library: &str) -> bool {
    // SAFETY: these are the system libraries that the window is about to load anyway. They stay
    // loaded, as graphics drivers do not all survive being unloaded.
    unsafe { libloading::Library::new(library) }.map(std::mem::forget).is_ok()
}

pub fn explain(error: &eframe::Error) -> String {
    // winit starts its message with a location in its own source code, which is cut off here.
    let text = error.to_string();
    let cause = text.split_once(".rs:").and_then(|(_, rest)| rest.split_once(": "));
    cannot_open(cause.map_or(&text, |(_, cause)| cause))
}

fn cannot_open(cause: &str) -> String {
    format!("Roost cannot open its window: {cause}.\n{COMMANDS_STILL_WORK}")
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_missing_library_is_named_with_its_package() {
        assert!(!super::loads("libroost-absent.so.0"));
        let message = super::report_missing(&super::X11[3..]).unwrap_err();
        assert!(message.contains("lacks libXi.so.6, libxkbcommon-x11.so.0"));
        assert!(message.contains("apt install libxi6 libxkbcommon-x11-0"));
    }
}
