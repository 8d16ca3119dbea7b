// Calls the function named by the first argument with the JSON in the second, and prints its result.
import * as roundTrips from './round-trips';

const [name, argument] = process.argv.slice(2);
void new Map<string, Function>(Object.entries(roundTrips) as [string, Function][])
  .get(name)(JSON.parse(argument))
  .then((result) => console.log(JSON.stringify(result)));
