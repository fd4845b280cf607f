"""Read design exports back, with none of the code that wrote them."""

import numpy as np
import pandas as pd


def heights_read_back(table, components, series):
    spectrum = pd.read_csv(table)
    return (
        4 * np.sqrt(np.trapezoid(spectrum.iloc[:, 1], spectrum.iloc[:, 0])),
        4 * np.sqrt((np.loadtxt(components)[:, 1] ** 2).sum() / 8),
        4 * pd.read_csv(series).iloc[:, 1].std(),
    )
