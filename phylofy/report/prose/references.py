"""The works that a methods paragraph may cite."""

from phylofy.version import __version__

_WORKS = {
    "Benjamini and Hochberg 1995": "Benjamini, Y. and Hochberg, Y. (1995). Controlling the false "
    "discovery rate: a practical and powerful approach to multiple testing. Journal of the Royal "
    "Statistical Society B 57, 289-300.",
    "Besag and Clifford 1991": "Besag, J. and Clifford, P. (1991). Sequential Monte Carlo "
    "p-values. Biometrika 78, 301-304.",
    "Cahoy and Polito 2014": "Cahoy, D. O. and Polito, F. (2014). Parameter estimation for "
    "fractional birth and fractional death processes. Statistics and Computing 24, 211-222. "
    "arXiv:1303.6690.",
    "Condamine et al. 2013": "Condamine, F. L., Rolland, J. and Morlon, H. (2013). "
    "Macroevolutionary perspectives to environmental change. Ecology Letters 16, 72-85.",
    "Cox 1972": "Cox, D. R. (1972). Regression models and life-tables. Journal of the Royal "
    "Statistical Society B 34, 187-220.",
    "Etienne et al. 2012": "Etienne, R. S., Haegeman, B., Stadler, T., Aze, T., Pearson, P. N., "
    "Purvis, A. and Phillimore, A. B. (2012). Diversity-dependence brings molecular phylogenies "
    "closer to agreement with the fossil record. Proceedings of the Royal Society B 279, "
    "1300-1309.",
    "Höhna et al. 2019": "Höhna, S. and others (2019). A Bayesian approach for estimating "
    "branch-specific speciation and extinction rates. bioRxiv, doi:10.1101/555805.",
    "Maliet et al. 2019": "Maliet, O., Hartig, F. and Morlon, H. (2019). A model with many small "
    "shifts for estimating species-specific diversification rates. Nature Ecology and Evolution 3, "
    "1086-1092.",
    "Höhna et al. 2011": "Höhna, S., Stadler, T., Ronquist, F. and Britton, T. (2011). Inferring "
    "speciation and extinction rates under different sampling schemes. Molecular Biology and "
    "Evolution 28, 2577-2589.",
    "Louca and Pennell 2020": "Louca, S. and Pennell, M. W. (2020). Extant timetrees are "
    "consistent with a myriad of diversification histories. Nature 580, 502-505.",
    "Morlon et al. 2011": "Morlon, H., Parsons, T. L. and Plotkin, J. B. (2011). Reconciling "
    "molecular phylogenies with the fossil record. Proceedings of the National Academy of "
    "Sciences 108, 16327-16332.",
    "Nee et al. 1994": "Nee, S., May, R. M. and Harvey, P. H. (1994). The reconstructed "
    "evolutionary process. Philosophical Transactions of the Royal Society B 344, 305-311.",
    "Ninomiya 2015": "Ninomiya, Y. (2015). Change-point model selection via AIC. Annals of the "
    "Institute of Statistical Mathematics 67, 943-961.",
    "Pybus and Harvey 2000": "Pybus, O. G. and Harvey, P. H. (2000). Testing macro-evolutionary "
    "models using incomplete molecular phylogenies. Proceedings of the Royal Society B 267, "
    "2267-2272.",
    "Rabosky 2006": "Rabosky, D. L. (2006). LASER: a maximum likelihood toolkit for detecting "
    "temporal shifts in diversification rates from molecular phylogenies. Evolutionary "
    "Bioinformatics 2, doi:10.1177/117693430600200024.",
    "Stadler 2009": "Stadler, T. (2009). On incomplete sampling under birth-death models and "
    "connections to the sampling-based coalescent. Journal of Theoretical Biology 261, 58-66.",
    "Stadler 2011": "Stadler, T. (2011). Mammalian phylogeny reveals recent diversification rate "
    "shifts. Proceedings of the National Academy of Sciences 108, 6187-6192.",
}


def cited_in(text: str) -> list[str]:
    works = [work for citation, work in _WORKS.items() if citation in text]
    return [*works, f"phylofy, version {__version__} (software)."]
