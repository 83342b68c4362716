import textbook as tb
from textbook import I, gamma

import zika_core as zk


def test_parameters_that_occur_only_as_a_product():
    a, b, c, m, nu = tb.a, tb.b, tb.c, tb.m, tb.nu
    products = zk.identifiable_products(tb.ross_macdonald)
    assert len(products) == 4 and set(products) >= {a * c, gamma, nu, a * b * m}
    assert zk.identifiable_products(tb.seir) == list(tb.seir.parameters)
    assert zk.identifiable_products(tb.logistic, ["b", "K", "c"], observed=I) == [b * tb.K, c]
