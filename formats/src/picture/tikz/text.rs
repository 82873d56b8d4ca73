//! Any text, so that it neither runs as a command nor stops LaTeX.

/// Defines `\ntownchar`, for a character beyond ASCII.
///
/// LuaLaTeX and XeLaTeX take any. pdfLaTeX tries the document's font encoding and then T1, which has
/// letters such as ę and Þ. If both lack the character, it prints `?` and warns.
pub const CHARACTER_MACROS: &str = r"\def\ntowntry#1#2{{\global\let\ntownelse\relax
  \def\TextSymbolUnavailable##1{\gdef\ntownelse{#2}}\setbox0\hbox{#1}%
  \ifx\ntownelse\relax\unhbox0 \fi}\ntownelse}
\def\ntownlacks#1{?\PackageWarningNoLine{ntown}{\detokenize{#1} needs LuaLaTeX or XeLaTeX}}
\def\ntownchar#1{\ifdefined\Umathchar#1\else\ifcsname u8:\detokenize{#1}\endcsname
  \ntowntry{#1}{\ntowntry{\fontencoding{T1}\selectfont#1}{\ntownlacks{#1}}}%
  \else\ntownlacks{#1}\fi\fi}
";

/// A value like `n = 7` becomes mathematics. In any other text, no character is a command.
pub fn typeset(text: &str) -> String {
    let is_value = |(name, value): (&str, &str)| {
        ["n", "z"].contains(&name)
            && value.bytes().all(|byte| byte.is_ascii_digit() || b"-.".contains(&byte))
    };
    if text.split_once(" = ").is_some_and(is_value) {
        return format!("${text}$");
    }
    let plain = |c: char| match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '<' | '>' | '|' => format!("${c}$"),
        // LuaTeX takes these for damaged input.
        '\u{fffd}'..='\u{ffff}' => "?".into(),
        c if c.is_ascii() => c.into(),
        c => format!("\\ntownchar{{{c}}}"),
    };
    text.chars().map(plain).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_name_is_never_a_command() {
        assert_eq!(super::typeset("n = 12"), "$n = 12$");
        assert_eq!(super::typeset("n = \\input{a_b}%"), "n = \\textbackslash{}input\\{a\\_b\\}\\%");
    }
}
