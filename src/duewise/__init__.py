from duewise.solver.solve import solve
from duewise.checking.plan import check
from duewise.model.instance import Instance
from duewise.model.job import Job
from duewise.model.errors import InputError
