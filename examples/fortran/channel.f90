! Carries the dye of the tutorial on transport for four days, with the exported module.
program channel
  use stencilfit_flux, only: advance
  implicit none
  integer, parameter :: dp = kind(1d0), nx = 128, ny = 64, steps = 136
  real(dp), parameter :: h = 200d3 / nx, dt = 345600d0 / steps
  real(dp) :: q(nx, ny), courant(nx, ny, 2)

  call read_npy('dye.npy', q, size(q))
  call read_npy('flow.npy', courant, size(courant))
  courant = courant * dt / h
  call advance([nx, ny], q, courant, steps, walls=[.false., .true.])
  print '(a, f7.5)', 'rms ', sqrt(sum(q**2) / size(q))

contains

  ! The numbers are the end of the file, and numpy's (y, x) is Fortran's (x, y).
  subroutine read_npy(name, values, count)
    character(*), intent(in) :: name
    integer, intent(in) :: count
    real(dp), intent(out) :: values(count)
    integer :: unit, bytes
    open (newunit=unit, file=name, access='stream', status='old')
    inquire (unit, size=bytes)
    read (unit, pos=bytes - 8 * count + 1) values
    close (unit)
  end subroutine read_npy

end program channel
