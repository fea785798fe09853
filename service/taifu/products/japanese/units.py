"""Knots and nautical miles from JMA's metric figures."""

KM_PER_NM = 1.852
_MS_PER_KT = 1852 / 3600


def wind_kt(speed_ms: int) -> int:
    return 5 * round(speed_ms / _MS_PER_KT / 5)


def speed_kt(speed_kmh: int) -> int:
    return round(speed_kmh / KM_PER_NM)


def radius_nm(radius_km: int) -> int:
    return round(radius_km / KM_PER_NM)
