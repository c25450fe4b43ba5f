"""Sphinx settings. Docstrings follow Sage's style, where backquotes enclose mathematics."""

project = "sage_modcongruence"
extensions = ["sphinx.ext.autodoc", "sphinx.ext.mathjax"]
exclude_patterns = ["_build"]
default_role = "math"
highlight_language = "text"
html_show_copyright = False
autodoc_typehints = "none"
autodoc_default_options = {
    "members": True,
    "inherited-members": "SageObject,CategoryObject,Parent,Element,ModuleElement,Map,Morphism",
}
mathjax3_config = {
    "tex": {"macros": {"ZZ": r"\mathbf{Z}", "QQ": r"\mathbf{Q}", "RR": r"\mathbf{R}", "GF": [r"\mathbf{F}_{#1}", 1]}}
}
