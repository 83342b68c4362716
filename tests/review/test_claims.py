import pytest

import zika_core as zk

PROVED, DISPROVED = zk.inspected("", True), zk.inspected("", False)
HOLDS, FAILS, UNKNOWN = zk.observed("", True), zk.observed("", False), zk.not_given("", "")
SAMPLED = zk.Check("", True, "sampled")


@pytest.mark.parametrize(
    "printed, repaired, verdict, evidence",
    [
        ([PROVED], [], "reproduced", "symbolic"),
        ([PROVED, HOLDS], [], "reproduced", "numerical"),
        ([PROVED, SAMPLED], [], "reproduced", "sampled"),
        ([PROVED], [FAILS], "reproduced", "symbolic"),
        ([FAILS], [PROVED], "corrected", "symbolic"),
        ([UNKNOWN], [HOLDS], "corrected", "numerical"),
        ([SAMPLED, FAILS, DISPROVED], [], "refuted", "symbolic"),
        ([DISPROVED], [PROVED, FAILS], "refuted", "numerical"),
        ([HOLDS, UNKNOWN], [], "undetermined", "numerical"),
        ([FAILS], [UNKNOWN], "undetermined", "numerical"),
    ],
)
def test_the_verdict_follows_from_the_checks(printed, repaired, verdict, evidence):
    row = zk.Claim("X1", "", "", printed, "mend it" * bool(repaired), repaired).row("paper")
    assert (row["verdict"], row["evidence"]) == (verdict, evidence)


def test_a_claim_in_parts_is_as_good_as_its_worst():
    good, mended, bad = (
        zk.Claim("X1.1", "", "", *x) for x in ([[PROVED]], [[FAILS], "mend", [HOLDS]], [[FAILS]])
    )
    verdicts = [
        zk.Claim.whole("X1", "", "", parts).verdict
        for parts in ([good], [good, mended], [mended, bad])
    ]
    assert verdicts == ["reproduced", "corrected", "refuted"]


@pytest.mark.parametrize("arguments", [[[]], [[True]], [[FAILS], "a repair with no check"]])
def test_a_claim_cannot_be_made_without_checks(arguments):
    with pytest.raises(zk.ZikaError):
        zk.Claim("X1", "", "", *arguments)


def test_agreement_is_to_the_printed_digit():
    assert zk.agrees("", 0.0056358, "0.005635") and zk.agrees("", 0.0056358, "0.005636")
    assert not zk.agrees("", 0.0056358, "0.005634") and not zk.agrees("", 0.4, "0")
    assert zk.agrees("", 2.3, "2.3") and not zk.agrees("", 2.32, "2.300")


def test_only_finely_printed_inputs_count_as_rounded():
    table_2 = zk.get_scenario("biswas", "table2")
    assert zk.rounding_slack(lambda p: 3 * p["b_2"] + p["p_1"], table_2) == pytest.approx(1.5e-5)
