"""Makes a copy of the package in which every phrase is gibberish, but every search for a phrase is kept.

Code that looks for words in a message then no longer finds them, and behaves differently.
"""

import ast
import codecs
import re
import shutil

#: Three words in a row make a text a phrase.
PHRASE = re.compile(r"[A-Za-z]+[,.:]? [a-z]+[,.:]? [A-Za-z]+")
#: Patterns, XML and lists of alternatives are not for people.
NOT_PROSE = re.compile(r"[<|\\]")
#: A word, or a placeholder in braces, which must stay.
WORD = re.compile(r"\{[^}]*\}|%[A-Za-z]|[A-Za-z]+")
#: This folder lists the words that users' files hold, and has no messages.
WORD_LISTS = "sheetgen/reading/cells/"
#: Calls that look for a text, or take one apart.
SEARCHES = {
    *("startswith", "endswith", "removeprefix", "removesuffix", "partition", "rpartition", "find", "split"),
    *("compile", "search", "match", "fullmatch", "findall", "sub"),
}


def gibberish(text):
    return WORD.sub(lambda word: codecs.encode(word[0], "rot13") if word[0].isalpha() else word[0], text)


def is_phrase(text):
    return bool(PHRASE.search(text)) and not NOT_PROSE.search(text)


class Rewriter(ast.NodeTransformer):
    def visit_Compare(self, node):
        return node

    def visit_Call(self, node):
        is_search = isinstance(node.func, ast.Attribute) and node.func.attr in SEARCHES
        return node if is_search else self.generic_visit(node)

    def visit_JoinedStr(self, node):
        texts = [part for part in node.values if isinstance(part, ast.Constant)]
        if is_phrase("it".join(part.value for part in texts)):
            for part in texts:
                part.value = gibberish(part.value)
        return node

    def visit_Constant(self, node):
        if isinstance(node.value, str) and is_phrase(node.value):
            node.value = gibberish(node.value)
        return node


def reworded_copy(root, target):
    """Copy the package and its templates from the folder `root` into the folder `target`."""
    for folder in ("sheetgen", "templates"):
        shutil.copytree(root / folder, target / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for path in (target / "sheetgen").rglob("*.py"):
        if WORD_LISTS in path.as_posix():
            continue
        tree = Rewriter().visit(ast.parse(path.read_text(encoding="utf-8")))
        path.write_text(ast.unparse(tree), encoding="utf-8")
