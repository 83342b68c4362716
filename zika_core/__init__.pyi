# ruff: noqa: I001
# The public names, in the order of the rooms.

# base
from .base.errors import NotApplicable as NotApplicable
from .base.errors import OutOfTime as OutOfTime
from .base.errors import SolverError as SolverError
from .base.errors import ZikaError as ZikaError
from .base.notation import latex as latex
from .base.notation import math_name as math_name
from .base.time_limits import time_limit as time_limit

# algebra
from .algebra.expressions import evaluate as evaluate
from .algebra.expressions import function_of as function_of
from .algebra.expressions import substitute as substitute
from .algebra.expressions import sweep as sweep
from .algebra.matrices import characteristic_polynomial as characteristic_polynomial
from .algebra.matrices import routh_hurwitz as routh_hurwitz
from .algebra.polynomials import abbreviate as abbreviate
from .algebra.polynomials import coefficients as coefficients
from .algebra.polynomials import factor as factor

# models
from .models import get_model as get_model
from .models.declaration import Model as Model
from .models.flows import Flow as Flow
from .models.from_equations import flow_label as flow_label
from .models.from_equations import flows_from_equations as flows_from_equations
from .models.from_equations import mark_infections as mark_infections
from .models.scenarios import Scenario as Scenario

# solvers
from .solvers.ensembles import simulate_many as simulate_many
from .solvers.simulation import log10_infection as log10_infection
from .solvers.simulation import simulate as simulate
from .solvers.simulation import simulate_levels as simulate_levels
from .solvers.stochastic import simulate_stochastic as simulate_stochastic

# analysis
from .analysis.bifurcations import Bifurcation as Bifurcation
from .analysis.bifurcations import bifurcation as bifurcation
from .analysis.bifurcations import bifurcation_diagram as bifurcation_diagram
from .analysis.bifurcations import centre_manifold as centre_manifold
from .analysis.bifurcations import critical_value as critical_value
from .analysis.bifurcations import values_about as values_about
from .analysis.disease_free import disease_free_formula as disease_free_formula
from .analysis.disease_free import disease_free_from as disease_free_from
from .analysis.disease_free import disease_free_state as disease_free_state
from .analysis.equilibria import Equilibria as Equilibria
from .analysis.equilibria import Equilibrium as Equilibrium
from .analysis.equilibria import endemic_state as endemic_state
from .analysis.equilibria import equilibria as equilibria
from .analysis.equilibria import steady_state_given as steady_state_given
from .analysis.generation_interval import GenerationInterval as GenerationInterval
from .analysis.generation_interval import cycle_reproduction_number as cycle_reproduction_number
from .analysis.generation_interval import generation_interval as generation_interval
from .analysis.generation_interval import model_generation_interval as model_generation_interval
from .analysis.global_sensitivity import partial_rank_correlations as partial_rank_correlations
from .analysis.global_sensitivity import sensitivity_indices as sensitivity_indices
from .analysis.outbreak_course import OutbreakCourse as OutbreakCourse
from .analysis.outbreak_course import outbreak_course as outbreak_course
from .analysis.outbreak_probability import outbreak_probability as outbreak_probability
from .analysis.periodic import periodic_r0 as periodic_r0
from .analysis.reproduction_number import NextGeneration as NextGeneration
from .analysis.reproduction_number import elasticities as elasticities
from .analysis.reproduction_number import next_generation as next_generation
from .analysis.reproduction_number import r0 as r0
from .analysis.reproduction_number import r0_formula as r0_formula
from .analysis.reproduction_number import r0_many as r0_many
from .analysis.stability import eigenvalues as eigenvalues
from .analysis.stability import jacobian as jacobian

# inference
from .inference.growth_rate import GrowthRate as GrowthRate
from .inference.growth_rate import early_growth_rate as early_growth_rate
from .inference.growth_rate import exponential_growth as exponential_growth
from .inference.growth_rate import rising_phase as rising_phase
from .inference.identifiability import identifiable_products as identifiable_products
from .inference.identifiability import singular_values as singular_values
from .inference.least_squares import LeastSquaresFit as LeastSquaresFit
from .inference.least_squares import fit_least_squares as fit_least_squares
from .inference.least_squares import log_sensitivities as log_sensitivities
from .inference.negative_binomial import CountFit as CountFit
from .inference.negative_binomial import Profile as Profile
from .inference.negative_binomial import fit_counts as fit_counts
from .inference.outbreak_fit import Outbreak as Outbreak
from .inference.outbreak_fit import OutbreakFit as OutbreakFit
from .inference.renewal import estimate_rt as estimate_rt
from .inference.renewal import renewal_rt as renewal_rt

# proofs
from .proofs.checks import Check as Check
from .proofs.checks import all_of as all_of
from .proofs.checks import follows_from as follows_from
from .proofs.checks import inspected as inspected
from .proofs.checks import not_given as not_given
from .proofs.checks import observed as observed
from .proofs.identities import prove_identities as prove_identities
from .proofs.identities import prove_identity as prove_identity
from .proofs.lyapunov import linear_lyapunov as linear_lyapunov
from .proofs.lyapunov import prove_linear_lyapunov as prove_linear_lyapunov
from .proofs.regions import inside as inside
from .proofs.regions import prove_invariant as prove_invariant
from .proofs.roots import count_positive_roots as count_positive_roots
from .proofs.roots import descartes as descartes
from .proofs.roots import prove_root_count as prove_root_count
from .proofs.sampling import around as around
from .proofs.sampling import search_counterexample as search_counterexample
from .proofs.signs import prove_sign as prove_sign
from .proofs.theorems import theorems as theorems
from .proofs.threshold import prove_hurwitz as prove_hurwitz
from .proofs.threshold import prove_threshold as prove_threshold
from .proofs.volterra import GohVolterra as GohVolterra
from .proofs.volterra import goh_volterra as goh_volterra
from .proofs.volterra import starred as starred

# readers
from .readers.cases import describe_cases as describe_cases
from .readers.cases import read_cases as read_cases
from .readers.scenario_files import get_scenario as get_scenario
from .readers.scenario_files import read_scenario as read_scenario

# sbml
from .sbml.reading import read_sbml as read_sbml
from .sbml.writing import write_sbml as write_sbml

# review
from .review.claims import Claim as Claim
from .review.judging import judge as judge
from .review.manuscripts import Manuscript as Manuscript
from .review.manuscripts import read_manuscript as read_manuscript
from .review.printed_numbers import agrees as agrees
from .review.printed_numbers import all_agree as all_agree
from .review.printed_numbers import gone_by as gone_by
from .review.printed_numbers import rounding_slack as rounding_slack
from .review.printed_numbers import trend as trend
from .review.setting import Setting as Setting
from .review.theorem_claims import standard_theorems as standard_theorems

# display
from .display import style as style
from .display.diagram import draw_flows as draw_flows
from .display.explorer import explore as explore
from .display.plots import bifurcation_label as bifurcation_label
from .display.plots import log_axis as log_axis
from .display.plots import mark_level as mark_level
from .display.plots import plot_band as plot_band
from .display.plots import plot_bifurcation as plot_bifurcation
from .display.plots import plot_curves as plot_curves
from .display.plots import plot_elasticities as plot_elasticities
from .display.plots import plot_intervals as plot_intervals
from .display.plots import plot_levels as plot_levels
from .display.plots import plot_states as plot_states
from .display.plots import plot_threshold_map as plot_threshold_map
from .display.plots import r0_label as r0_label
from .display.typeset import describe_r0 as describe_r0
from .display.typeset import escape as escape
from .display.typeset import number as number
from .display.typeset import say as say
from .display.typeset import show as show
from .display.typeset import show_checks as show_checks
from .display.typeset import show_equilibria as show_equilibria
from .display.typeset import show_scenarios as show_scenarios
from .display.typeset import show_table as show_table

# workflow
from .workflow.study import Study as Study
from .workflow.study import panel as panel
from .workflow.study import step as step
