//! The value of a literal, in a form that SQL can compare.

use jiff::{Timestamp, civil::DateTime, tz::TimeZone};
use roost_model::{Literal, prelude::*};

pub(super) fn number(literal: &Literal) -> Option<f64> {
    literal.number().filter(|number| !number.is_nan())
}

/// Returns a date or a time in UTC, as text that sorts by time. A time without a zone is taken to
/// be in UTC, and a date stands for its first moment.
pub(crate) fn moment(literal: &Literal) -> Option<String> {
    let text = match (literal.xsd_type()?, literal.lexical.trim()) {
        ("dateTime" | "dateTimeStamp", text) => text.to_owned(),
        ("date", text) => {
            text.split_at_checked(10).map(|(day, zone)| format!("{day}T00:00{zone}"))?
        }
        _ => return None,
    };
    let zoned = text.parse::<Timestamp>().map(|instant| TimeZone::UTC.to_datetime(instant));
    let utc = zoned.or_else(|_| text.parse::<DateTime>()).ok()?;
    Some(utc.strftime("%Y-%m-%d %H:%M:%S%.3f").to_string())
}

#[cfg(test)]
mod tests {
    use roost_model::vocab::xsd;

    use super::*;

    fn typed(text: &str, datatype: &str) -> Literal {
        Literal::typed(text, [xsd::NAMESPACE, datatype].concat().as_str())
    }

    #[test]
    fn values_are_comparable() {
        assert_eq!(number(&typed("007", "integer")), Some(7.0));
        assert_eq!(number(&typed("1.0E3", "double")), Some(1000.0));
        assert_eq!(number(&typed("seven", "integer")), None);
        assert_eq!(number(&typed("7", "string")), None);
        let moment = |text, datatype| moment(&typed(text, datatype));
        assert_eq!(moment("2024-02-29", "date").unwrap(), "2024-02-29 00:00:00.000");
        assert_eq!(
            moment("2024-03-01T01:30:00+02:00", "dateTime").unwrap(),
            "2024-02-29 23:30:00.000"
        );
        assert_eq!(moment("2023-02-29", "date"), None);
    }
}
