import { runPart } from '../forked';
import { benchJobs } from '../jobs';

runPart(benchJobs);
