"""Each tree's result as the dictionary that JSON holds. Nothing else is made from these."""

from phylofy.display import Record, plain
from phylofy.sets.results import TreeResult


def tree_record(result: TreeResult) -> Record:
    """Long lists stay arrays until they are written."""
    record: Record = {"name": result.name, "number": result.number, "n_tips": result.n_tips}
    record |= {"clade": result.clade} if result.clade else {}
    record |= {} if result.weight is None else {"tree_weight": result.weight}
    record["warnings"] = list(result.warnings)
    if result.error:
        return record | {"error": result.error, "damaged": result.damaged}
    if (waits := result.waits) is not None:
        record |= {"newick": result.newick or None} if result.newick is not None else {}
        record["branching_times"] = result.branching_times
        record["waits"] = {
            "durations": waits.durations,
            "index": waits.index,
            "censored": waits.censored,
        }
    if fitted := result.fitted:
        record |= plain(
            {
                "fits": fitted.fits,
                "failed_fits": fitted.failed,
                "yule": fitted.yule,
                "wait_summary": fitted.wait_summary,
                "notes": fitted.notes,
            }
        )
    parts = {
        key: getattr(result, key) for key in ("comparison", "lineages", "diagnosis", "crosscheck")
    }
    return record | {key: part.to_dict() for key, part in parts.items() if part is not None}
