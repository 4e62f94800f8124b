//! Translates the conventions of [`crate::driver`] to PostgreSQL's SQL, and splits scripts into
//! statements.

use std::ops::Range;

use crate::driver::Value;

/// Returns the length of the string, quoted name or comment that `rest` starts with.
fn opaque_length(before: &str, rest: &str) -> Option<usize> {
    let until = |skipped: usize, end: &str| {
        rest[skipped..].find(end).map_or(rest.len(), |at| skipped + at + end.len())
    };
    let is_wordy = |c: char| c.is_alphanumeric() || c == '_' || c == '$';
    Some(match rest.as_bytes() {
        [b'\'', inside @ ..]
            if before
                .strip_suffix(['e', 'E'])
                .is_some_and(|prefix| !prefix.ends_with(is_wordy)) =>
        {
            let mut at = 0;
            while at < inside.len() && (inside[at] != b'\'' || inside.get(at + 1) == Some(&b'\'')) {
                at += if matches!(inside[at], b'\\' | b'\'') { 2 } else { 1 };
            }
            rest.len().min(at + 2)
        }
        [b'\'' | b'"', ..] => until(1, &rest[..1]),
        [b'-', b'-', ..] => until(2, "\n"),
        [b'/', b'*', ..] => {
            let mut at = 2;
            let mut depth = 1;
            while depth > 0 && at < rest.len() {
                (at, depth) = match rest.as_bytes()[at..] {
                    [b'/', b'*', ..] => (at + 2, depth + 1),
                    [b'*', b'/', ..] => (at + 2, depth - 1),
                    _ => (at + 1, depth),
                };
            }
            at
        }
        [b'$', ..] if !before.ends_with(is_wordy) => {
            let tag = rest[1..].split_once('$')?.0;
            let is_tag =
                tag.chars().all(is_wordy) && !tag.starts_with(|c: char| c.is_ascii_digit());
            is_tag.then(|| until(tag.len() + 2, &rest[..tag.len() + 2]))?
        }
        _ => return None,
    })
}

fn comment_length(rest: &str) -> usize {
    opaque_length("", rest).filter(|_| rest.starts_with(['-', '/'])).unwrap_or(0)
}

/// Returns the characters outside strings, quoted names and comments.
fn code(sql: &str) -> impl Iterator<Item = (usize, char)> {
    let mut next = 0;
    sql.char_indices().filter(move |(at, _)| {
        if *at >= next {
            next = at + opaque_length(&sql[..*at], &sql[*at..]).unwrap_or(0);
        }
        *at >= next
    })
}

/// Returns the range of each statement, without its semicolon. Empty statements are left out.
pub(super) fn statements(sql: &str) -> Vec<Range<usize>> {
    let mut all = Vec::new();
    let mut start = 0;
    for end in code(sql).filter(|found| found.1 == ';').map(|(at, _)| at).chain([sql.len()]) {
        let mut first = start;
        while let rest = sql[first..end].trim_start()
            && let skipped @ 1.. = end - first - rest.len() + comment_length(rest)
        {
            first += skipped;
        }
        all.extend((first < end).then_some(first..end));
        start = end + 1;
    }
    all
}

/// Replaces `?1` by `$1`, and `IN ids` by `= ANY`. The server has to know the type of each
/// parameter, so unused parameters are dropped, and NULLs are written into the text.
pub(super) fn translated(sql: &str, parameters: &[Value]) -> (String, Vec<Value>) {
    let mut text = String::with_capacity(sql.len());
    let mut used = Vec::new();
    let mut copied = 0;
    for (at, _) in code(sql).filter(|found| found.1 == '?').take_while(|_| !parameters.is_empty()) {
        let digits = sql[at + 1..].bytes().take_while(u8::is_ascii_digit).count();
        let number = sql[at + 1..][..digits].parse::<usize>().ok();
        let Some(index) = number
            .filter(|number| (1..=parameters.len()).contains(number))
            .map(|number| number - 1)
        else {
            continue;
        };
        let before = &sql[copied..at];
        match (before.strip_suffix(" NOT IN ids("), before.strip_suffix(" IN ids(")) {
            (Some(start), _) => text.extend([start, " <> ALL("]),
            (_, Some(start)) => text.extend([start, " = ANY("]),
            _ => text.push_str(before),
        }
        copied = at + 1 + digits;
        if parameters[index] == Value::Null {
            text.push_str("NULL");
            continue;
        }
        let place = used.iter().position(|earlier| *earlier == index).unwrap_or(used.len());
        used.extend((place == used.len()).then_some(index));
        text += &format!("${}", place + 1);
    }
    (text + &sql[copied..], used.into_iter().map(|index| parameters[index].clone()).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_code_is_translated() {
        let parameters = [Value::Null, Value::Integer(7), Value::Ids(vec![1]), "unused".into()];
        let sql =
            "SELECT '?2', \"?2\", ?1, j ? 'k' WHERE a NOT IN ids(?3) AND b IN ids(?3) AND c = ?2";
        let expected =
            "SELECT '?2', \"?2\", NULL, j ? 'k' WHERE a <> ALL($1) AND b = ANY($1) AND c = $2";
        assert_eq!(
            translated(sql, &parameters),
            (expected.into(), vec![Value::Ids(vec![1]), Value::Integer(7)])
        );
    }

    #[test]
    fn a_semicolon_in_a_string_or_a_comment_ends_nothing() {
        let all = ["a ';' \";\"", r"b E'\';é' e'''\';'", "c $x$;$$;$x$ $1 d$ -- ;\n", "e '"];
        let script = format!("; /* ; /* é */ ; */ {}", all.join(";; "));
        assert_eq!(
            Vec::from_iter(statements(&script).into_iter().map(|range| &script[range])),
            all
        );
    }
}
