"""The variables of records.nc, in the order of the stages that make them.

A borrowed wind or current is one that a record copies from the nearest reading of another time.
"""

from dataclasses import replace

from twinsea.schema import codes
from twinsea.schema.variable import Variable, coded, counted

_WAVE = "sea_surface_wave_"
_MEAN_PERIOD = _WAVE + "mean_period_from_variance_spectral_density_"
_PEAK_PERIOD = "period_at_variance_spectral_density_maximum"

SPECTRA = {
    "efth": Variable("measured spectrum", "m2 s", _WAVE + "variance_spectral_density", axis="freq"),
    "efth_fit": Variable("double JONSWAP of the grid search", "m2 s", dtype="f4", axis="freq"),
    "efth_refined": Variable("double JONSWAP of the refined fit", "m2 s", dtype="f4", axis="freq"),
    "efth_systems": Variable("sum of the fitted systems", "m2 s", dtype="f4", axis="freq"),
    "efth_native": Variable("measured spectrum on its own grid, where grids are mixed", "m2 s", axis="band"),
    "grid": counted("row of freq_native and bandwidth_native that holds the record's own grid"),
    "outer": Variable(
        "outer spectrum (energy of single waves by their period), over squared mean height and mean period",
        dtype="f4",
        axis="outer_freq",
    ),
}

BULK = {
    "hm0": Variable("significant height, 4 sqrt(m0)", "m", _WAVE + "significant_height"),
    "tp": Variable("peak period: that of the band with the highest density", "s", _WAVE + _PEAK_PERIOD),
    "tm01": Variable("mean period m0/m1", "s", _MEAN_PERIOD + "first_frequency_moment"),
    "tm02": Variable("mean period sqrt(m0/m2)", "s", _MEAN_PERIOD + "second_frequency_moment"),
    "te": Variable("energy period m-1/m0", "s", _MEAN_PERIOD + "inverse_frequency_moment"),
    "hm0_low": Variable("lower end of the 90 % interval of hm0; see dof_source if absent", "m"),
    "hm0_high": Variable("upper end of the 90 % interval of hm0; see dof_source if absent", "m"),
    "hm0_provider": Variable("Hm0 as the instrument or data centre gives it", "m"),
}

WAVES = {
    "hmax": Variable("measured height of the highest wave", "m", _WAVE + "maximum_height"),
    "tmax": Variable("period of the highest wave", "s"),
    "h13": Variable("mean height of the highest third", "m", _WAVE + "significant_height"),
    "t13": Variable("mean period of the highest third", "s", _WAVE + "significant_period"),
    "h10": Variable("mean height of the highest tenth", "m", _WAVE + "mean_height_of_highest_tenth"),
    "hmean": Variable("mean height", "m", _WAVE + "mean_height"),
    "tz": Variable("mean zero up-crossing period", "s", _WAVE + "mean_period"),
    "crest_max": Variable("highest crest", "m", _WAVE + "maximum_crest_height"),
    "wave_count": Variable("number of waves"),
    "hmax_derived": Variable("a vendor's Hmax that is not known to be measured", "m"),
    "wave_status": coded("source of the wave statistics, or why there are none", codes.WaveStatus),
}

QUALITY = {
    "qc_flag": coded(
        "quality flag; records flagged 4 or 9 are left out of later stages",
        codes.QcFlag,
        "aggregate_quality_flag",
    ),
    "qc_tests": Variable(
        "quality tests that marked the record, as a sum of bits", "1", "quality_flag", "i4", codes.QcTest
    ),
    "vendor_code": Variable("the vendor's own error code or flag"),
    "samples_missing": Variable("number of absent or unreadable samples"),
    "samples_stuck": Variable("number of stuck samples"),
    "samples_spiky": Variable("number of samples in spikes and dropouts"),
    "samples_bridged": Variable("number of bad samples that were filled in; the rest are gaps"),
}

ORIGIN = {
    "basis": coded("signal or provider's value that the spectrum or hm0 comes from", codes.Basis),
    "duration": Variable("length of the record", "s"),
    "dpt": Variable("water depth", "m", "sea_floor_depth_below_sea_surface"),
    "f_cutoff": Variable(
        "highest measured band of a spectrum from pressure; fits end there, and efth above is a tail", "s-1"
    ),
    "tail_share": Variable("share of hm0 that the tail above f_cutoff adds"),
    "dof": Variable("degrees of freedom of each band"),
    "dof_source": coded("where dof comes from", codes.DofSource),
    "band_correlation": Variable("correlation of the sampling noise in neighbouring bands"),
    "rebinned": Variable("1 if efth was rebinned from the record's own frequency grid", dtype="i1"),
    "simulated": Variable("1 if the record's file is marked as made by a simulation", dtype="i1"),
    "modelled": Variable("1 if the record is the output of a wave model", dtype="i1"),
}
_FRAME = "directional moment, of angles anticlockwise from east towards which the waves go"
MOMENTS = {name: Variable(f"{name}: {_FRAME}", dtype="f4", axis="freq") for name in ("a1", "b1", "a2", "b2")}
DIRECTIONS = {
    "dir_mean": Variable("mean direction that the waves come from", "degree", _WAVE + "from_direction"),
    "dir_peak": Variable(
        "direction that the waves come from at the spectral peak",
        "degree",
        _WAVE + "from_direction_at_variance_spectral_density_maximum",
    ),
    "spread": Variable("directional spread, sqrt(2 (1 - r1))", "degree", _WAVE + "directional_spread"),
    "spread_peak": Variable(
        "directional spread at the spectral peak",
        "degree",
        _WAVE + "directional_spread_at_variance_spectral_density_maximum",
    ),
    "north": coded("which north the record's directions are measured from", codes.North),
    "dir_source": coded("what the record's directions were found from", codes.DirectionSource),
}
WEATHER = {
    "wind_speed": Variable("wind speed, at the provider's height", "m s-1", "wind_speed"),
    "wind_direction": Variable("direction that the wind comes from", "degree", "wind_from_direction"),
    "current_speed": Variable("current speed", "m s-1", "sea_water_speed"),
    "current_direction": Variable(
        "direction that the current goes to", "degree", "sea_water_velocity_to_direction"
    ),
}
BORROWED = {
    f"{flow}_borrowed": Variable(
        f"1 if the {flow} is copied from the nearest reading at another time; workability uses that "
        "reading at its own time",
        dtype="i1",
    )
    for flow in ("wind", "current")
}
# For each variable of wind or current, the name of its mark in BORROWED.
BORROWED_MARK = {name: name.partition("_")[0] + "_borrowed" for name in WEATHER}
# Readings of wind and current between the records have their own time axis, and a suffix to their names.
WEATHER_TIME = "weather_time"
BETWEEN_SUFFIX = "_between"
WEATHER_BETWEEN = {
    name + BETWEEN_SUFFIX: replace(
        variable, meaning=f"{name} at the times in {WEATHER_TIME}, which lie between the records"
    )
    for name, variable in WEATHER.items()
}

PEAKS = {
    "bimodal": Variable("1 if the rule finds two peaks, else 0; peak_status says why", dtype="i1"),
    "peak_status": coded("outcome of the two-peak rule", codes.PeakStatus, "status_flag"),
    "bimodal_p": Variable("chance of so marked a second peak in a one-peaked sea; see dof_source if absent"),
    "fp1": Variable("frequency of the lower peak (swell)", "s-1"),
    "fp2": Variable("frequency of the upper peak (wind sea)", "s-1"),
    "width": Variable("m0/(S f0), with f0 midway between the peaks and S their mean density"),
    "width_midpoint": Variable("m0/(S(f0) f0); absent where S(f0) is 0"),
}

PARTITION = {
    "f_split": Variable("frequency that parts swell from wind sea", "s-1"),
    "split_method": coded("what gave f_split", codes.SplitMethod),
    "hm0_swell": Variable("Hm0 below f_split", "m", "sea_surface_swell_wave_significant_height"),
    "hm0_sea": Variable("Hm0 from f_split up", "m", "sea_surface_wind_wave_significant_height"),
    "tp_swell": Variable("1/fp1", "s", "sea_surface_swell_wave_" + _PEAK_PERIOD),
    "tp_sea": Variable("1/fp2", "s", "sea_surface_wind_wave_" + _PEAK_PERIOD),
    "hs1_first": Variable("first estimate of the swell's height (Guedes Soares)", "m"),
    "hs2_first": Variable("first estimate of the wind sea's height (Guedes Soares)", "m"),
}

FIT = {
    "fit_status": coded("why a record has no fit", codes.FitStatus, "status_flag"),
    "sea_kind": coded("kind of two-peaked sea", codes.SeaKind),
    "hs1": Variable("swell height, corrected for overlap", "m"),
    "hs2": Variable("wind-sea height, corrected for overlap", "m"),
    "gamma1": Variable("peak enhancement of the swell"),
    "gamma2": Variable("peak enhancement of the wind sea"),
    "alpha1": Variable("scale factor of the swell"),
    "alpha2": Variable("scale factor of the wind sea"),
    "di": Variable("deviation index of the fit", "percent"),
    "hm0_fit": Variable("Hm0 of the fitted curve", "m"),
    "gamma_edge": coded("which gamma sits at an end of the grid", codes.GammaEdge),
}

REFINED_PARAMETERS = {
    "hs1": Variable("swell height", "m"),
    "hs2": Variable("wind-sea height", "m"),
    "fp1": Variable("peak frequency of the swell", "s-1"),
    "fp2": Variable("peak frequency of the wind sea", "s-1"),
    "gamma1": FIT["gamma1"],
    "gamma2": FIT["gamma2"],
}
REFINED = {
    "status_refined": coded("outcome of the refined fit", codes.RefineStatus, "status_flag"),
    **{
        f"{name}_refined": Variable(f"{variable.meaning}, refined", variable.units)
        for name, variable in REFINED_PARAMETERS.items()
    },
    "tail1_refined": Variable("tail exponent of the swell"),
    "tail2_refined": Variable("tail exponent of the wind sea"),
    "di_refined": Variable("deviation index of the refined fit", "percent"),
    "hm0_refined": Variable("Hm0 of the refined curve", "m"),
}
INTERVALS = {
    f"{name}_refined_{end}": Variable(f"{word} end of the 90 % interval of {name}_refined", variable.units)
    for name, variable in REFINED_PARAMETERS.items()
    for end, word in (("low", "lower"), ("high", "upper"))
}

MOST_SYSTEMS = 3
SYSTEMS = {
    "systems_status": coded("why a record has no systems", codes.SystemsStatus, "status_flag"),
    "system_count": Variable("number of wave systems"),
    "di_systems": Variable("deviation index of the sum of the systems", "percent"),
    "crossing_12": Variable("angle between the directions of systems 1 and 2", "degree"),
    "crossing_13": Variable("angle between the directions of systems 1 and 3", "degree"),
    "crossing_23": Variable("angle between the directions of systems 2 and 3", "degree"),
}
EACH_SYSTEM = {
    f"system_{name}": replace(variable, axis="system")
    for name, variable in {
        "hm0": Variable("significant height of the system; the first has the longest period", "m"),
        "tp": Variable("peak period of the system", "s"),
        "direction": Variable("mean direction that the system comes from", "degree"),
        "spread": Variable("directional spread of the system", "degree"),
        "directed_share": Variable("share of the system's energy that has a direction"),
        "kind": coded("swell or wind sea by wave age; unknown without wind", codes.SystemKind),
        "gamma": Variable("peak enhancement of the system, if it is a JONSWAP"),
        "tail": Variable("tail exponent of the system, if it is a JONSWAP"),
        "sigma": Variable("standard deviation of the system in frequency, if it is a Gaussian swell", "s-1"),
    }.items()
}

BEST_MODEL = {
    "best_model": coded("model with the least DI; none where peak_status is 3 or 4", codes.Model),
    "di_best": Variable("deviation index of best_model", "percent"),
    "wen_status": coded("whether the sea is in the range of Wen's spectrum", codes.RangeStatus),
}
# The first two-peak model is the double JONSWAP, whose deviation index is `di`.
MODEL_DI = {
    f"di_{model}": Variable(f"deviation index of {model}", "percent")
    for model in (*codes.TWO_PEAK_MODELS[1:], *codes.ONE_PEAK_MODELS)
}

LARGEST_WAVE = {
    "hs_band": Variable("Hm0 over 0.04-0.5 Hz, the height in the largest-wave formulas", "m"),
    "width_qp": Variable("spectral width 1/Qp over 0.04-0.5 Hz"),
    "hmax_longuet_higgins": Variable("most probable Hmax by Longuet-Higgins", "m"),
    "hmax_forristall": Variable("most probable Hmax by Forristall", "m"),
    "hmax_ochi": Variable("most probable Hmax by Ochi; absent from epsilon = 0.9 up", "m"),
    "hmax_qp": Variable("Hmax by the published Qp formula", "m"),
    "hmax_qp_site": Variable("Hmax by the site's Qp formula, fitted without this record", "m"),
    "hmax_status": coded(
        "whether width_qp is within 0.2-0.7 and hs_band is at least 95 % of hm0; not applicable with no "
        "spectrum or duration",
        codes.RangeStatus,
    ),
}

_MOMENT_PARAMETERS = {
    "nu": "nu",
    "epsilon": "epsilon",
    "ratio1": "m0 m3/(m1 m2)",
    "ratio2": "m2^2/(m1 m3)",
    "ratio3": "m2 m3/(m1 m4)",
    "ratio4": "m3^2/(m2 m4)",
}


def _sb_variables(suffix: str, part: str) -> dict[str, Variable]:
    """The SB parameter of one `part` of a spectrum, and the shape parameters that follow from it."""
    return {
        f"sb{suffix}": Variable(f"SB parameter V of {part}"),
        f"gamma_sb{suffix}": Variable(f"JONSWAP gamma of {part}, from V"),
        f"m_sb{suffix}": Variable(f"Pierson-Moskowitz exponent m of {part}, from V"),
        f"gamma_sb{suffix}_status": coded(f"whether gamma_sb{suffix} is within 1-5", codes.RangeStatus),
        f"m_sb{suffix}_status": coded(f"whether m_sb{suffix} is within 3-25", codes.RangeStatus),
    }


SHAPE = {
    "nu": Variable("spectral width nu (Longuet-Higgins)"),
    "epsilon": Variable("spectral width epsilon (Cartwright and Longuet-Higgins)"),
    "qp": Variable("peakedness Qp (Goda)"),
    "f_median": Variable("frequency below which half of the energy lies", "s-1"),
    **{
        f"{name}_{about}": Variable(f"{meaning} from the moments about the {about}")
        for about in ("peak", "median")
        for name, meaning in _MOMENT_PARAMETERS.items()
    },
    **_sb_variables(suffix="", part="a one-peaked record"),
    **_sb_variables("_swell", "the swell"),
    **_sb_variables("_sea", "the wind sea"),
}

# What a record has once it is read, ahead of the analysis.
INGESTED = BULK | WAVES | QUALITY | ORIGIN | DIRECTIONS | WEATHER | BORROWED
IN_RECORDS_CSV = (
    INGESTED | PEAKS | PARTITION | FIT | REFINED | INTERVALS | BEST_MODEL | LARGEST_WAVE | SYSTEMS
)
RECORD_VARIABLES = SPECTRA | MOMENTS | EACH_SYSTEM | IN_RECORDS_CSV | MODEL_DI | SHAPE

AXES = {
    "freq": Variable("centre of the band", "s-1", "wave_frequency"),
    "bandwidth": Variable("width of the band", "s-1"),
    "freq_native": Variable("band centres of each grid in the input", "s-1"),
    "bandwidth_native": Variable("band widths of each grid in the input", "s-1"),
    "outer_freq": Variable("mean period over the period of a wave"),
    "lat": Variable("latitude", "degrees_north", "latitude"),
    "lon": Variable("longitude", "degrees_east", "longitude"),
}
