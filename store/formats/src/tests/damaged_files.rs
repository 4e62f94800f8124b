//! Checks the errors for truncated files, merge conflicts, and files that are not ontologies.

use super::{syntaxes::gzip, *};

fn sample(format: Format) -> String {
    let turtle =
        "<u:o> a owl:Ontology . :A a owl:Class ; rdfs:label 'an owl'@en ; rdfs:subClassOf :B .";
    write(format, &read(format!("{PREFIXES}{turtle}")).unwrap())
}

#[test]
fn undeclared_latin_1_is_a_warning() {
    let warnings = open(b"\n<u:a> <u:p> '\xe4' .").unwrap().warnings;
    assert!(matches!(&warnings[..], [only] if only.starts_with("line 2 is not UTF-8")));
    let declared = format!("<?xml version='1.0' encoding='ISO-8859-1'?>{RDF_XML}</rdf:RDF>");
    assert_eq!(open([declared.as_bytes(), b"<!--\xe4-->"].concat()).unwrap().warnings, [""; 0]);
}

#[test]
fn a_merge_conflict_is_reported_with_its_line() {
    for (format, line) in formats().flat_map(|format| [(format, 1), (format, 3)]) {
        let mut lines: Vec<_> = sample(format).lines().map(str::to_owned).collect();
        lines[line - 1] =
            format!("<<<<<<< HEAD\n{0}\n=======\n{0}\n>>>>>>> other", lines[line - 1]);
        let expected = format!("{line}:1: a git merge conflict starts here; resolve it first");
        check_error(lines.join("\n"), &expected);
        check_error(lines.join("\n").replace('\n', "\r\n"), &expected);
    }
    let in_text = open("<u:a> <u:p> '''\n<<<<<<< HEAD\na\n=======\nb\n>>>>>>> other\n''' .");
    assert_eq!(
        in_text.unwrap().warnings,
        ["the markers of a git merge conflict start on line 2, inside a literal"]
    );
}

#[test]
fn lfs_pointers_html_pages_and_empty_files_are_recognised() {
    check_error(
        "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 1\n",
        "this is a Git LFS pointer, not the file itself; run `git lfs pull` to fetch the file",
    );
    check_error("<!DOCTYPE HTML>\n<title>404</title>", "this is an HTML page, not an ontology");
    check_error("\u{feff} \n", "the file is empty");
    check_error(gzip(""), "the file is empty");
}

#[test]
fn a_truncated_file_is_reported_as_cut_off() {
    let mut unnamed = Vec::new();
    for format in formats() {
        let text = sample(format);
        // The other formats have no end marker, so a cut between statements leaves a valid file.
        let must_fail =
            matches!(format, Format::RdfXml | Format::OwlXml | Format::JsonLd | Format::Functional);
        for end in text.len() / 2..text.trim_end().len() {
            match read(&text[..end]) {
                Ok(_) => assert!(
                    !must_fail
                        || (format == Format::Functional && !text[..end].contains("Ontology(")),
                    "{format} at {end}"
                ),
                Err(error) if error.to_string().contains("cut off") => {}
                Err(error) => {
                    unnamed.push(format!("{format}, {:?}: {error}", &text[end - 15..end]))
                }
            }
        }
    }
    assert!(unnamed.is_empty(), "{unnamed:#?}");
    let says_cut_off = |text: &str| read(text).unwrap_err().to_string().contains("cut off");
    assert!(says_cut_off("<u:a> <u:p> '''one\ntwo\n"));
    assert!(says_cut_off(&format!("{RDF_XML}<rdf:Description\n rdf:about='u:a'\n")));
    assert!(!says_cut_off("<u:a> 1 '''one\ntwo''' .\n"));
    assert!(!says_cut_off("<u:a> '''one\ntwo''' <u:b> .\n<u:a> <u:p> 1 .\n"));
    assert!(!says_cut_off("<u:a> zz:p <u:b> . # no line end"));
    assert!(!says_cut_off(&format!("{RDF_XML}<rdf:Description rdf:about='u:a/>\n</rdf:RDF>")));
    assert!(!says_cut_off("owl-axioms: Ontology(SubClassOf(<u:a> <u:b>)\n\n[Term]\nid: A:1\n"));
    check_error(
        "<u:a> <u:p> \"owl@en .\n<u:a> <u:p> \"A b\" .\n",
        "1:13: this quote is never closed",
    );
    assert!(!says_cut_off("Ontology(SubClassOf(\"the file ends\" <u:b>))"));
    check_error(b"# \xc3\xa4\xc3", "1:4: the file is cut off in the middle of a character");
    check_error(&gzip(sample(Format::Turtle))[..40], "this gzip file is cut off");
}

#[test]
fn code_fences_comments_and_nul_characters_are_reported() {
    check_error(
        "```json\n{}\n```",
        "this starts with a Markdown code fence; remove the lines with ```",
    );
    check_error(
        "// Owls\n{}",
        "this starts with a `//` or `/*` comment, which no ontology format allows",
    );
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("sheet");
    std::fs::write(&path, "id,label\nA:1,owl\0\n").unwrap();
    let error = crate::Sheet::read(&path).unwrap_err().to_string();
    assert!(error.contains("sheet:2:8: this is a NUL character"), "{error}");
}
