"""How the FRTB's requirement divides between its measures, and among the desks in the model."""

from typing import NamedTuple

from reports.kinds.frtb.desks import model_desks, model_desks_with
from reports.kinds.frtb.schema import FrtbCapital, FrtbContent, Measures


class DeskCharge(NamedTuple):
    """What one desk bears of the requirement."""

    imcc: float
    surcharge: float

    @property
    def total(self) -> float:
        return self.imcc + self.surcharge


def charged_measures(capital: FrtbCapital) -> Measures:
    """The IMCC and SES that make up the aggregate: the latest ones, or else the averages with the multiplier."""
    latest = capital["latest"]
    if capital["aggregate"] == latest["imcc"] + latest["ses"]:
        return latest
    average = capital["average"]
    return Measures(imcc=capital["multiplier"] * average["imcc"], ses=average["ses"])


def desk_charges(content: FrtbContent) -> dict[str, DeskCharge]:
    """The charge for IMCC follows the day's shares, and the surcharge the amber desks' standardised charges."""
    capital = content["capital"]
    desks = content["frtb"]["desks"]
    latest_imcc = capital["latest"]["imcc"]
    charged_imcc = charged_measures(capital)["imcc"]
    amber = {name: desks[name]["standardised"] or 0.0 for name in model_desks_with("amber", desks)}
    all_amber = sum(amber.values())

    charges = {}
    for name, desk in model_desks(desks).items():
        imcc = charged_imcc * desk["share"] / latest_imcc if latest_imcc else 0.0
        surcharge = capital["surcharge"] * amber.get(name, 0.0) / (all_amber or 1)
        charges[name] = DeskCharge(imcc, surcharge)
    return charges
