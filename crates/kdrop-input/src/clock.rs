//! Dates, clock times and durations, as logs, spreadsheets and pandas write them.

const DAY: f64 = 86_400.0;

/// A time, with or without a date.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Clock {
    /// Days since 1 January 1970, if there is a date.
    pub day: Option<i64>,
    /// Since that day's midnight, in UTC if the text has an offset.
    pub seconds: f64,
}

impl Clock {
    /// Reads `2031-03-04 08:00`, `2031-03-04T08:00:00.5+01:00`, `4.3.2031`, `8:00 PM`, `26:30:00` and
    /// `1 days 02:30:00`. A date such as `03/04/2031` could be two days, and is not read.
    pub fn parse(text: &str) -> Option<Self> {
        let (first, rest) = text.split_once([' ', 'T']).unwrap_or((text, ""));
        if let Some(day) = date(first) {
            let seconds = if rest.is_empty() { 0.0 } else { in_utc(rest)? };
            return Some(Self {
                day: Some(day),
                seconds,
            });
        }
        let seconds = match rest.strip_prefix("day") {
            Some(time) => {
                f64::from(digits(first)?) * DAY + time_of_day(time.trim_start_matches(['s', ',']))?
            }
            None => time_of_day(text)?,
        };
        Some(Self { day: None, seconds })
    }

    /// The seconds since the start of the day `origin`.
    pub fn since(self, origin: i64) -> f64 {
        (self.day.unwrap_or(origin) - origin) as f64 * DAY + self.seconds
    }
}

fn digits(text: &str) -> Option<u32> {
    let is_plain = text.bytes().all(|byte| byte.is_ascii_digit());
    text.parse().ok().filter(|_| is_plain)
}

fn date(text: &str) -> Option<i64> {
    let parts: Vec<&str> = text.split(['-', '/', '.']).collect();
    let [year, month, day] = match parts[..] {
        [year, month, day] if year.len() == 4 => [year, month, day],
        [day, month, year] if year.len() == 4 && text.contains('.') => [year, month, day],
        _ => return None,
    }
    .map(digits);
    let (year, month, day) = (i64::from(year?), month? as usize, i64::from(day?));
    let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    let february = 28 + i64::from(is_leap);
    let months = [31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let length = *months.get(month.checked_sub(1)?)?;
    let days_before = |year: i64| 365 * year + (year - 1) / 4 - (year - 1) / 100 + (year - 1) / 400;
    let in_year = months[..month - 1].iter().sum::<i64>() + day - 1;
    (1..=length)
        .contains(&day)
        .then(|| days_before(year) - days_before(1970) + in_year)
}

fn in_utc(text: &str) -> Option<f64> {
    let Some((time, offset)) = text.split_once(['+', '-']) else {
        return time_of_day(text.trim_end_matches("UTC").trim_end_matches('Z'));
    };
    let hours = digits(offset.get(..2)?)?;
    let minutes = match offset.get(2..)?.trim_start_matches(':') {
        "" => 0,
        minutes => digits(minutes).filter(|&minutes| minutes < 60)?,
    };
    let sign = if text.contains('-') { -1.0 } else { 1.0 };
    Some(time_of_day(time)? - sign * f64::from(hours * 3600 + minutes * 60))
}

fn time_of_day(text: &str) -> Option<f64> {
    let text = text.trim().to_ascii_lowercase().replace(',', ".");
    let half_day = text.strip_suffix("am").or(text.strip_suffix("pm"));
    let parts: Vec<&str> = half_day.unwrap_or(&text).trim().split(':').collect();
    let (hours, minutes, seconds): (u32, u32, f64) = match parts[..] {
        [hours, minutes] => (digits(hours)?, digits(minutes)?, 0.0),
        [hours, minutes, seconds] => (digits(hours)?, digits(minutes)?, seconds.parse().ok()?),
        _ => return None,
    };
    let hours = match half_day {
        Some(_) if hours > 12 => return None,
        Some(_) => hours % 12 + if text.ends_with("pm") { 12 } else { 0 },
        None => hours,
    };
    (minutes < 60 && (0.0..60.0).contains(&seconds))
        .then(|| f64::from(hours) * 3600.0 + f64::from(minutes) * 60.0 + seconds)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_agree_with_unix_time() {
        // From `date -u -d ... +%s`.
        for (text, seconds) in [
            ("1970-01-01", 0.0),
            ("2000-03-01 00:00", 951_868_800.0),
            ("2009-02-13T23:31:30Z", 1_234_567_890.0),
            ("2009-02-14T00:31:30.5+01:00", 1_234_567_890.5),
            ("13.02.2009 11:31:30 PM", 1_234_567_890.0),
            ("2038/01/19 03:14:07", 2_147_483_647.0),
            ("12:05 am", 300.0),
            ("26:30:00", 95_400.0),
            ("1 days 02:30:00", 95_400.0),
        ] {
            assert_eq!(Clock::parse(text).unwrap().since(0), seconds, "{text}");
        }
        for text in ["03/04/2031", "2031-02-29", "8:61", "12", "1.5", "", ":"] {
            assert_eq!(Clock::parse(text), None, "{text}");
        }
    }
}
