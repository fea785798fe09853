"""JMA's roundings from knots and miles to its metric figures, and its classes."""

from taifu.simulator.geography import KM_PER_NM

_LIGHT_WINDS_MS = {30: 15, 35: 18, 40: 20, 45: 23}
_GUSTS_KT = {
    30: 45, 35: 50, 40: 60, 45: 65, 50: 70, 55: 80, 60: 85, 65: 95, 70: 100,
    75: 105, 80: 115, 85: 120, 90: 130, 95: 135, 100: 140, 105: 150, 110: 155,
}  # fmt: skip


def to_step(value: float, step: int) -> int:
    return round(value / step) * step


def wind_ms(wind_kt: int) -> int:
    return _LIGHT_WINDS_MS.get(wind_kt) or to_step(wind_kt * KM_PER_NM / 3.6, 5)


def gust_kt(wind_kt: int) -> int:
    return _GUSTS_KT[wind_kt]


def speed_kmh(speed_kt: int) -> int:
    exact = speed_kt * KM_PER_NM
    return to_step(exact, 1 if exact < 10 else 5)


def radius_km(radius_nm: int) -> int:
    exact = radius_nm * KM_PER_NM
    return to_step(exact, 5 if exact < 100 else 10 if exact < 600 else 50)


def category(wind_kt: int) -> str:
    return "TY" if wind_kt >= 64 else "STS" if wind_kt >= 48 else "TS" if wind_kt >= 34 else "TD"


def intensity_class(wind_kt: int) -> int:
    """0 for none, then strong, very strong and violent."""
    return sum(wind_kt >= least_kt for least_kt in (64, 85, 105))


def size_class(gale_radius_nm: float) -> int:
    """0 for none, then large and very large."""
    return sum(gale_radius_nm * KM_PER_NM >= least_km for least_km in (500, 800))
