"""The simulation of one year of losses, behind economic capital and the internal-model SCR."""
