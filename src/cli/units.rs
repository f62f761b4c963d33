//! Times and sizes as people say them, to about two digits.

pub fn duration(seconds: f64) -> String {
    const MINUTE: f64 = 60.0;
    const HOUR: f64 = 60.0 * MINUTE;
    const DAY: f64 = 24.0 * HOUR;
    const YEAR: f64 = 365.0 * DAY;
    match seconds {
        ..100.0 => format!("{:.0} s", seconds.max(1.0)),
        _ if seconds < 100.0 * MINUTE => format!("{} min", rough(seconds / MINUTE)),
        _ if seconds < 2.0 * DAY => format!("{} h", rough(seconds / HOUR)),
        _ if seconds < 2.0 * YEAR => format!("{} days", rough(seconds / DAY)),
        _ => format!("{} years", rough(seconds / YEAR)),
    }
}

pub fn bytes(bytes: f64) -> String {
    match bytes {
        ..0.995e6 => format!("{} kB", rough(bytes / 1e3)),
        ..0.995e9 => format!("{} MB", rough(bytes / 1e6)),
        ..0.995e12 => format!("{} GB", rough(bytes / 1e9)),
        _ => format!("{} TB", rough(bytes / 1e12)),
    }
}

fn rough(value: f64) -> f64 {
    crate::input::number::round(value, 2)
}
