//! Conversions between concrete numbers and strings.

use super::Number;

impl Number {
    /// Converts a string to a number, as the language's ToNumber does.
    pub fn parse(text: &str) -> f64 {
        let text = text.trim_matches(|c: char| c == '\u{feff}' || (c.is_whitespace() && c != '\u{85}'));
        let parsed = match text.split_at_checked(2) {
            Some(("0x" | "0X", digits)) => parse_integer(digits, 16),
            Some(("0o" | "0O", digits)) => parse_integer(digits, 8),
            Some(("0b" | "0B", digits)) => parse_integer(digits, 2),
            _ => parse_decimal(text),
        };
        parsed.unwrap_or(f64::NAN)
    }

    /// Converts a number to a string, as the language's ToString does.
    pub fn format(n: f64) -> String {
        ryu_js::Buffer::new().format(n).to_owned()
    }
}

fn parse_decimal(text: &str) -> Option<f64> {
    match text {
        "" => Some(0.0),
        "Infinity" | "+Infinity" => Some(f64::INFINITY),
        "-Infinity" => Some(f64::NEG_INFINITY),
        // Rust's grammar is JavaScript's, but for words such as "inf".
        _ if text.bytes().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte)) => text.parse().ok(),
        _ => None,
    }
}

/// Rounds once, at the end. Digits that no longer fit only decide ties, so one bit remembers them.
fn parse_integer(digits: &str, radix: u32) -> Option<f64> {
    let (mut leading, mut scale) = (0u128, 1.0);
    for digit in digits.chars() {
        let digit = digit.to_digit(radix)?;
        if leading <= u64::MAX.into() {
            leading = leading * u128::from(radix) + u128::from(digit);
        } else {
            leading |= u128::from(digit != 0);
            scale *= f64::from(radix);
        }
    }
    (!digits.is_empty()).then_some(leading as f64 * scale)
}
