from tests.specs import changed, distance_from_null


def added_to(spec):
    is_ratio, _, size = distance_from_null(spec)
    return changed(spec, hypothesis="equivalence", margin=size**2 if is_ratio else 2 * size)
