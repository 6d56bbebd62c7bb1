"""A name that a file uses keeps its meaning, though the statement language has a word of that name."""

import pytest
from helpers import model, stated, verdict

from predprey_sym.errors import InputError
from predprey_sym.kernel.words import FUNCTIONS, functions_beside
from predprey_sym.language.parser import REFUSED
from predprey_sym.language.text import as_text
from predprey_sym.readers.claim_file import read_claim_file
from predprey_sym.readers.loading import read_documents

WORDS = sorted(FUNCTIONS - functions_beside(FUNCTIONS))


def times(word):
    """The word before a bracket, as a factor. Some, such as `max(`, have always been refused."""
    return f"{word}*" if word in REFUSED else word


def escaped(word):
    return word.replace("_", r"\_")


def test_every_later_word_gives_way():
    assert {"max", "re", "diff", "cusp", "period", "cycles", "permanent", "limsup"} <= {*WORDS}


@pytest.mark.parametrize("word", WORDS)
def test_in_a_claim_file(word):
    factor = times(word)
    parameter = model(f'[model]\nx = "g*x"\n[define]\ng = "{factor}(1 - x)"')
    assert parameter.parameters == (word,)
    state = model(f'[model]\n{word} = "-{word}"')
    others = f'[model]\nx = "a*x"\n[define]\ng = "{factor}(1 - x)"\n'
    for spec, says in (
        (parameter, f"rate(x) == {factor}(x - x**2)"),
        (parameter, rf"rate(x) == \mathrm{{{escaped(word)}}} \cdot (x - x^2)"),
        (state, f"{word}(t) == {word}(0)*exp(-t)"),
        (model(f'{others}{word} = "2*a"'), "g == 2*a - 2*a*x"),
        (model(f'symbols = ["{word}"]\n{others}'), f"g == {word} - {word}*x"),
        (model(f'[model]\nx = "1 - x"\n[equilibria]\n{word} = "x > 0"'), f"stable({word}) and {word}.x == 1"),
    ):  # fmt: skip
        assert verdict(stated(spec, says)) == "proved", says
    helper = f'[model]\nx = "a*x"\n[define]\n"{word}(u)" = "u + 1"\n[[claim]]\nsays = "{word}(a) == a + 1"'
    assert verdict(read_claim_file(helper, "test.toml").claims[0]) == "proved"


@pytest.mark.parametrize("word", WORDS)
@pytest.mark.parametrize(("suffix", "text"), [
    ("txt", "x' = @ (1 - x)"), ("ode", "par @=2\nx'=@*(1-x)\ndone"), ("tex", r"\[ \dot x = \mathrm{@} (1 - x) \]"),
])  # fmt: skip
def test_in_a_model(word, suffix, text, tmp_path):
    if word in REFUSED:
        text = text.replace(" (", r" \cdot (" if suffix == "tex" else "*(")
    (path := tmp_path / f"model.{suffix}").write_text(
        text.replace("@", escaped(word) if suffix == "tex" else word)
    )
    assert as_text(read_documents(path)[0].spec.equations[0]) == f"{word}*(1 - x)"


def test_letters_that_spell_a_word_stay_a_product_in_latex():
    spec = model("[model]\nx = 'g - i*m*x'\n[define]\ng = 're(1 - \\frac{x}{2})'")
    assert spec.parameters == ("e", "i", "m", "r")
    assert as_text(stated(spec, r"im(1 - \frac{x}{2}) > 0").statement) == "i*m*(1 - x/2) > 0"


def test_a_definition_that_the_model_does_not_use_may_call_the_word():
    spec = model('[model]\nx = "a*x"\n[define]\ng = "re(a + 1j)"\nh = "max(a, 1)"')
    assert verdict(stated(spec, "g == a and h >= 1")) == "proved"


def test_the_refusal_says_that_the_name_is_taken():
    with pytest.raises(InputError, match="'max' is a name of this model"):
        stated(model('[model]\nx = "max - x"'), "x(t) <= max(x(0), 1)")


def test_a_manuscript_is_not_read_with_a_word_that_it_uses_as_a_name(tmp_path):
    text = r"\[ \dot x = \mathrm{diff} \cdot x(1 - x/K) \] Clearly $x^*$ increases with $K$."
    (path := tmp_path / "paper.tex").write_text(text)
    (document,) = read_documents(path)
    assert not document.claims and "a name of the model" in document.unread[0].reason
