//! The built-ins of SWRL that rules can use.

use std::cmp::Ordering;

use super::Value;

/// The decimal places of a quotient.
const PLACES: u32 = 18;

#[derive(Clone, Copy)]
enum Number {
    /// The digits of the number, and how many of them come after the decimal point.
    Exact(i128, u32),
    Real(f64),
}

impl Number {
    fn of(value: &Value) -> Option<Self> {
        let text = value.text().trim();
        match value.xsd_type()? {
            "double" | "float" => text.parse().ok().map(Self::Real),
            datatype if datatype == "decimal" || is_integer(datatype) => {
                let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
                let fraction = fraction.trim_end_matches('0');
                let digits = format!("{whole}{fraction}0").parse::<i128>().ok()? / 10;
                Some(Self::Exact(digits, fraction.len().try_into().ok()?))
            }
            _ => None,
        }
    }

    fn real(self) -> f64 {
        match self {
            Self::Exact(digits, places) => format!("{digits}e-{places}").parse().unwrap_or(f64::NAN),
            Self::Real(real) => real,
        }
    }

    /// Returns the digits of two exact numbers, scaled to the same number of decimal places.
    fn aligned(self, other: Self) -> Option<(i128, i128, u32)> {
        let (Self::Exact(a, m), Self::Exact(b, n)) = (self, other) else { return None };
        let shifted = |digits: i128, old_places| digits.checked_mul(10_i128.checked_pow(m.max(n) - old_places)?);
        Some((shifted(a, m)?, shifted(b, n)?, m.max(n)))
    }

    fn apply(self, name: &str, other: Self) -> Option<Self> {
        if let (Self::Exact(..), Self::Exact(..)) = (self, other) {
            let (a, b, places) = self.aligned(other)?;
            return Some(match name {
                "add" => Self::Exact(a.checked_add(b)?, places),
                "subtract" => Self::Exact(a.checked_sub(b)?, places),
                "multiply" => Self::Exact(a.checked_mul(b)?, 2 * places),
                "mod" => Self::Exact(a.checked_rem(b)?, places),
                _ => Self::Exact(a.checked_mul(10_i128.pow(PLACES))?.checked_div(b)?, PLACES),
            });
        }
        let a = self.real();
        let b = other.real();
        Some(Self::Real(match name {
            "add" => a + b,
            "subtract" => a - b,
            "multiply" => a * b,
            "mod" => a % b,
            _ => a / b,
        }))
    }

    fn into_value(self) -> Value {
        match self {
            Self::Real(real) => Value::of(real, "double"),
            Self::Exact(digits, 0) => Value::of(digits, "integer"),
            Self::Exact(digits, places) if digits % 10 == 0 => {
                Self::Exact(digits / 10, places - 1).into_value()
            }
            Self::Exact(digits, places) => {
                let mut text = format!("{:01$}", digits.unsigned_abs(), places as usize + 1);
                text.insert(text.len() - places as usize, '.');
                Value::of(if digits < 0 { format!("-{text}") } else { text }, "decimal")
            }
        }
    }
}

fn is_integer(datatype: &str) -> bool {
    matches!(datatype, "integer" | "int" | "long" | "short" | "byte")
        || datatype.ends_with("Integer")
        || datatype.starts_with("unsigned")
}

fn compare(a: &Value, b: &Value) -> Option<Ordering> {
    match (Number::of(a), Number::of(b)) {
        (Some(a), Some(b)) => match a.aligned(b) {
            Some((a, b, _)) => Some(a.cmp(&b)),
            None => a.real().partial_cmp(&b.real()),
        },
        _ => (a.xsd_type()? == b.xsd_type()?).then(|| a.text().cmp(b.text())),
    }
}

/// Computes the first argument of a function from the others.
pub(crate) fn compute(name: &str, values: &[&Value]) -> Option<Value> {
    let text = |text: String| Some(Value::of(text, "string"));
    match (name, values) {
        ("equal", [only]) => Some((*only).clone()),
        ("stringConcat", _) => text(values.iter().map(|value| value.text()).collect()),
        ("stringLength", [only]) => Some(Value::of(only.text().chars().count(), "integer")),
        ("upperCase", [only]) => text(only.text().to_uppercase()),
        ("lowerCase", [only]) => text(only.text().to_lowercase()),
        ("add" | "subtract" | "multiply" | "divide" | "mod", [first, others @ ..]) => {
            let step = |result: Number, next: &&Value| result.apply(name, Number::of(next)?);
            others.iter().try_fold(Number::of(first)?, step).map(Number::into_value)
        }
        _ => None,
    }
}

pub(crate) fn holds(name: &str, values: &[&Value]) -> bool {
    let is_equal = |a: &Value, b: &Value| a == b || compare(a, b) == Some(Ordering::Equal);
    match (name, values) {
        ("individual", [only]) => only.is_resource(),
        ("Literal", [only]) => !only.is_resource(),
        ("decimal", [only]) => matches!(Number::of(only), Some(Number::Exact(..))),
        ("integer", [only]) => matches!(Number::of(only), Some(Number::Exact(_, 0))),
        (_, [only]) => only.xsd_type() == Some(name),
        ("notEqual", [a, b]) => !is_equal(a, b),
        ("lessThan", [a, b]) | ("greaterThan", [b, a]) => compare(a, b).is_some_and(Ordering::is_lt),
        ("lessThanOrEqual", [a, b]) | ("greaterThanOrEqual", [b, a]) => {
            compare(a, b).is_some_and(Ordering::is_le)
        }
        ("contains", [a, b]) => a.text().contains(b.text()),
        ("startsWith", [a, b]) => a.text().starts_with(b.text()),
        ("endsWith", [a, b]) => a.text().ends_with(b.text()),
        (_, [first, others @ ..]) => compute(name, others).is_some_and(|result| is_equal(first, &result)),
        _ => false,
    }
}
