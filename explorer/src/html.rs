//! Puts the style, the script and a document into one file.

const FRAME: &str = include_str!("../page/frame.html");
const STYLE: &str = include_str!("../page/style.css");

/// Each comes after those that it imports. They end up in one scope, so their top-level names must differ.
const MODULES: [&str; 10] = [
    include_str!("../page/dom.js"),
    include_str!("../page/code.js"),
    include_str!("../page/graph.js"),
    include_str!("../page/flow.js"),
    include_str!("../page/figures.js"),
    include_str!("../page/tree.js"),
    include_str!("../page/causes.js"),
    include_str!("../page/waves.js"),
    include_str!("../page/view.js"),
    include_str!("../page/main.js"),
];

pub(crate) fn page(json: &str) -> String {
    let lines = MODULES.iter().flat_map(|module| module.lines());
    let script: Vec<&str> = lines
        .filter(|line| !line.starts_with("import "))
        .map(|line| line.trim_start_matches("export "))
        .collect();
    // In JSON a `<` can only be inside a string, where its escape means the same. Without one, no text can
    // end the element or open a comment.
    let data = json.replace('<', "\\u003c");
    format!(
        "{FRAME}<style>\n{STYLE}</style>\n<script type=\"application/json\" id=\"evidence\">{data}</script>\n\
         <script type=\"module\">\n{}\n</script>\n",
        script.join("\n")
    )
}
