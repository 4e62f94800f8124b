//! The SWRL built-ins that plain SQL can compute.

use crate::{Dialect, typed_value::TypedValue};

fn all(arguments: &[TypedValue], test: impl Fn(&TypedValue) -> String) -> String {
    Vec::from_iter(arguments.iter().map(test)).join(" AND ")
}

fn are_numbers(arguments: &[TypedValue]) -> String {
    all(arguments, |argument| format!("{} IN ('decimal', 'double', 'float')", argument.kind))
}

fn are_texts(arguments: &[TypedValue]) -> String {
    all(arguments, |TypedValue { kind, .. }| {
        format!("({kind} IN ('string', 'anyURI') OR {kind} LIKE '@%')")
    })
}

pub(super) fn equal(a: &TypedValue, b: &TypedValue) -> String {
    format!(
        "({} = {} AND (nullif({}, 'NaN') = {} OR {}) IS TRUE)",
        a.value,
        b.value,
        a.kind,
        b.kind,
        are_numbers(&[a.clone(), b.clone()])
    )
}

fn less(a: &TypedValue, b: &TypedValue, dialect: Dialect) -> String {
    let ordered = "'string', 'boolean', 'date', 'dateTime', 'time', 'gYear', 'gYearMonth'";
    let numbers = are_numbers(&[a.clone(), b.clone()]);
    let alike = format!("{0} = {1} AND {0} IN ({ordered})", a.kind, b.kind);
    dialect.less_than([&a.value, &b.value], &alike, &numbers)
}

/// Returns the SQL for a built-in that only tests its arguments, or `None` if there is no such
/// built-in.
pub(super) fn test(name: &str, arguments: &[TypedValue], dialect: Dialect) -> Option<String> {
    let place = dialect.position_function();
    let at_most = |a: &TypedValue, b| {
        format!("({} OR {} AND {} <> 'iri')", less(a, b, dialect), equal(a, b), a.kind)
    };
    let of_texts = |test: String| format!("{test} AND {}", are_texts(arguments));
    Some(match (name, arguments) {
        ("notEqual", [a, b]) => format!("NOT {}", equal(a, b)),
        ("lessThan", [a, b]) | ("greaterThan", [b, a]) => less(a, b, dialect),
        ("lessThanOrEqual", [a, b]) | ("greaterThanOrEqual", [b, a]) => at_most(a, b),
        ("contains", [a, b]) => of_texts(format!("{place}({}, {}) > 0", a.value, b.value)),
        ("startsWith", [a, b]) => of_texts(format!("{place}({}, {}) = 1", a.value, b.value)),
        ("endsWith", [TypedValue { value: a, .. }, TypedValue { value: b, .. }]) => {
            of_texts(format!("substr({a}, length({a}) - length({b}) + 1) = {b}"))
        }
        ("Literal", [only]) => format!("{} <> 'iri'", only.kind),
        ("integer", [TypedValue { value, kind }]) => {
            format!("{kind} = 'decimal' AND {}", dialect.is_integer(value))
        }
        ("string" | "decimal" | "double" | "float" | "boolean" | "dateTime", [only]) => {
            format!("{} = '{name}'", only.kind)
        }
        _ => return None,
    })
}

/// Returns the value that a built-in computes for its first argument from the `others`, and a test
/// that there is such a value.
pub(super) fn function(
    name: &str,
    others: &[TypedValue],
    dialect: Dialect,
) -> Option<(TypedValue, String)> {
    let numbers = Vec::from_iter(others.iter().map(|argument| dialect.number(&argument.value)));
    let number = |value: String, test: String| {
        let is_exact = all(others, |it| format!("{} = 'decimal'", it.kind));
        let kind = format!("CASE WHEN {is_exact} THEN 'decimal' ELSE 'double' END");
        let value = dialect.rounded_value(&value);
        (TypedValue { value, kind }, are_numbers(others) + &test)
    };
    Some(match (name, others) {
        ("equal", [only]) => (only.clone(), "1 = 1".to_owned()),
        ("add", [_, ..]) => number(numbers.join(" + "), String::new()),
        ("subtract", [_, ..]) => number(numbers.join(" - "), String::new()),
        ("multiply", [_, ..]) => number(numbers.join(" * "), String::new()),
        ("divide", [_, _]) => number(
            format!("1.0 * {} / nullif({}, 0)", numbers[0], numbers[1]),
            format!(" AND {} <> 0", numbers[1]),
        ),
        ("unaryMinus", [_]) => number(format!("0 - {}", numbers[0]), String::new()),
        ("abs", [_]) => number(format!("abs({})", numbers[0]), String::new()),
        ("stringLength", [only]) => {
            let (length, _) = number(format!("length({})", only.value), String::new());
            (TypedValue::new(length.value, "decimal"), are_texts(others))
        }
        ("stringConcat", [_, ..]) => (
            TypedValue::new(
                format!(
                    "('' || {})",
                    Vec::from_iter(others.iter().map(|it| &*it.value)).join(" || ")
                ),
                "string",
            ),
            all(others, |it| format!("{} <> 'iri'", it.kind)),
        ),
        _ => return None,
    })
}
