//! The lexical spaces of the XSD datatypes: which texts are valid for each.

use oxsdatatypes::{Date, DateTime, Duration, GYear, GYearMonth, Time};

use crate::{Literal, literal::LiteralExt};

/// The name, the least value and the greatest value of each XSD integer type. The limits of `i128`
/// stand for no bound.
pub const INTEGER_BOUNDS: [(&str, i128, i128); 13] = [
    ("integer", i128::MIN, i128::MAX),
    ("nonNegativeInteger", 0, i128::MAX),
    ("positiveInteger", 1, i128::MAX),
    ("nonPositiveInteger", i128::MIN, 0),
    ("negativeInteger", i128::MIN, -1),
    ("long", i64::MIN as i128, i64::MAX as i128),
    ("int", i32::MIN as i128, i32::MAX as i128),
    ("short", i16::MIN as i128, i16::MAX as i128),
    ("byte", i8::MIN as i128, i8::MAX as i128),
    ("unsignedLong", 0, u64::MAX as i128),
    ("unsignedInt", 0, u32::MAX as i128),
    ("unsignedShort", 0, u16::MAX as i128),
    ("unsignedByte", 0, u8::MAX as i128),
];

/// Checks the text of a literal against its datatype.
pub trait LexicalValidation {
    /// Returns whether the text is invalid for the datatype. A literal of an unknown datatype is
    /// never ill-typed.
    fn is_ill_typed(&self) -> bool;

    /// Returns a message for the user if the literal is ill-typed.
    fn type_error(&self) -> Option<String>;
}

impl LexicalValidation for Literal {
    fn is_ill_typed(&self) -> bool {
        self.xsd_type().is_some_and(|name| !is_valid(name, self.lexical.trim()))
    }

    fn type_error(&self) -> Option<String> {
        let datatype = self.xsd_type().filter(|_| self.is_ill_typed())?;
        Some(format!("`{}` is not a valid xsd:{datatype}", self.lexical))
    }
}

fn is_valid(xsd_type: &str, text: &str) -> bool {
    match xsd_type {
        "boolean" => matches!(text, "true" | "false" | "1" | "0"),
        "decimal" => is_decimal(text),
        "double" | "float" => match text.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => is_decimal(mantissa) && is_integer(exponent),
            None => is_decimal(text) || matches!(text, "INF" | "+INF" | "-INF" | "NaN"),
        },
        "dateTime" => text.parse::<DateTime>().is_ok(),
        "dateTimeStamp" => text.parse::<DateTime>().is_ok_and(|time| time.timezone().is_some()),
        "date" => text.parse::<Date>().is_ok(),
        "time" => text.parse::<Time>().is_ok(),
        "gYear" => text.parse::<GYear>().is_ok(),
        "gYearMonth" => text.parse::<GYearMonth>().is_ok(),
        "duration" => text.parse::<Duration>().is_ok(),
        "hexBinary" => {
            text.len().is_multiple_of(2) && text.bytes().all(|byte| byte.is_ascii_hexdigit())
        }
        "base64Binary" => {
            let packed: String = text.split_ascii_whitespace().collect();
            let digits = packed.trim_end_matches('=');
            packed.len().is_multiple_of(4)
                && packed.len() - digits.len() <= 2
                && digits.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+/".contains(&byte))
        }
        "language" => Literal::is_language_tag(text),
        _ => INTEGER_BOUNDS.iter().find(|&&(name, _, _)| name == xsd_type).is_none_or(
            |&(_, least, most)| {
                let beyond = if text.starts_with('-') { i128::MIN } else { i128::MAX };
                is_integer(text) && (least..=most).contains(&text.parse().unwrap_or(beyond))
            },
        ),
    }
}

fn is_integer(text: &str) -> bool {
    is_decimal(text) && !text.contains('.')
}

fn is_decimal(text: &str) -> bool {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text).replacen('.', "", 1);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    #[test]
    fn lexical_forms_are_validated() {
        for (xsd_type, good, bad) in [
            ("integer", "-9999999999999999999999999999999999999999999", "1.0"),
            ("unsignedByte", "+255", "256"),
            ("base64Binary", "b3ds cw==", "owl!"),
            ("decimal", ".5", "1,5"),
            ("double", "1e-3", "inf"),
            ("date", "2024-02-29", "2023-02-29"),
            ("dateTimeStamp", "2024-01-01T00:00:00Z", "2024-01-01T00:00:00"),
        ] {
            assert_eq!(
                [good, bad].map(|text| super::is_valid(xsd_type, text)),
                [true, false],
                "{xsd_type}"
            );
        }
    }
}
