"""Text in different encodings."""

import pytest

from capital.engine.core.errors import InputError
from tests.readers.reading import read_table


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_unicode_and_western_text_need_no_option(encoding):
    assert read_table("portfolio;x\r\nCrédit Größe;1 €\r\n".encode(encoding)).texts("portfolio") == ["Crédit Größe"]


OTHER_CODE_PAGES = [("Облигации", "cp1251"), ("債券部門", "shift_jis"), ("Złoty", "cp1250")]


@pytest.mark.parametrize(("name", "encoding"), OTHER_CODE_PAGES)
def test_another_code_page_must_be_named(name, encoding):
    with pytest.raises(InputError, match=r"row 2 .* Set encoding"):
        read_table(f"portfolio,x\n{name},1\n".encode(encoding))


@pytest.mark.parametrize(("name", "encoding"), OTHER_CODE_PAGES)
def test_a_code_page_that_is_named_is_read(name, encoding):
    content = f"portfolio,x\n{name},1\n".encode(encoding)
    assert read_table(content, encoding=encoding).texts("portfolio") == [name]
