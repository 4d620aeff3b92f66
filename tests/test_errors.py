from scrbook.errors import did_you_mean


def test_the_nearest_name_is_found_in_any_letter_case():
    assert did_you_mean("ISL_TC6", ["NOR_TC5", "ISL_TC0"]) == 'Did you mean "ISL_TC0"?'
    assert did_you_mean("4tvn", ["4TVn", "4VsW"]) == 'Did you mean "4TVn"?'


def test_a_whole_fleet_is_not_listed():
    remedy = did_you_mean("Polar Nanoq", (f"V{number}" for number in range(2000)))
    assert remedy.startswith("Choose from: V0, V1, ")
    assert remedy.endswith("V59 and 1,940 more.")
