/** Calls back with the filter for each move of the page's slider: one of the periods, or all of them. */
export function onDay(periods, setWhere) {
  document.querySelector('#filter input').oninput = ({ target }) => {
    const period = periods()?.[target.value - 1];
    document.querySelector('#filter output').value = period ?? 'All';
    setWhere(period && { period });
  };
}
